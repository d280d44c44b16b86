name: Single mode raises a freight locomotive's maximum to 100 km/h
clauses: [1.2.22.1, 1.2.22.2]
duration_s: 30
steps:
  - {at_s: 15, train_data: {mode: single, axles: 8, length_m: 33, mass_t: 192}}
  - {at_s: 20, mode: single}
  - {at_s: 25, mode: freight}
expect:
  - {sample: permitted_kmh, equals: 80, from_s: 10, to_s: 15}
  - {sample: permitted_kmh, equals: 100, from_s: 16, to_s: 25}
  - {sample: permitted_kmh, equals: 80, from_s: 26}

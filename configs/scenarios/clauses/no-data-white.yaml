name: Green to white gives 50 km/h and a protective 600 m, then a fall to 0
clauses: 1.2.8
duration_s: 135
locomotive: {v_max_kmh: 60}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 45, over_s: 10}
  - {at_s: 22, code: none}
expect:
  - {sample: distance_m, min: 590, from_s: 26, to_s: 31, sometime: true}
  - {sample: permitted_kmh, equals: 50, from_s: 55, to_s: 74}
  - {sample: permitted_kmh, equals: 0, from_s: 125}

name: With generator data, К20 holds 20 km/h for the whole next section, to its target
clauses: [1.2.6, "Slides: К20 with generator data"]
duration_s: 390
driver: reckless
route:
  sections:
    - {length_m: 200, signal: red}
    - {length_m: 1100, signal: red}
steps:
  - {at_s: 80, press: К20}  # SAUT has stopped him at the first target
expect:
  - {sample: permitted_kmh, equals: 20, from_s: 81, to_m: 1100}
  - {sample: aspect, equals: red, from_m: 260}
  - {stop_between_m: [1125, 1235]}

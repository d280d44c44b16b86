name: A signal that clears lifts the restriction at once
clauses: 1.2.7
duration_s: 80
route:
  sections:
    - {length_m: 200, signal: yellow}
    - {length_m: 700, signal: red}
    - {length_m: 2000}
    - {length_m: 2000}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 30, over_s: 4}
  - {at_s: 65, signal: green, section: 2}
expect:
  - {sample: permitted_kmh, max: 52, from_s: 60, to_s: 65}
  - {sample: permitted_kmh, equals: 80, from_s: 73}

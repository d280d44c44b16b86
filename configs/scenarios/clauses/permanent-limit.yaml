name: A permanent limit holds until ОС, which is ignored before its start
clauses: 1.2.11
duration_s: 150
route:
  sections:
    - {length_m: 4000, signal: green}
  limits:
    - {from_m: 700, to_m: 900, speed_kmh: 40}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 38, over_s: 8}
  - {at_m: 600, press: ОС}
  - {at_m: 1300, press: ОС}
expect:
  - {event: button, with: {name: os, accepted: false}, count: 1}
  - {sample: permitted_kmh, equals: 40, from_m: 700, to_m: 1300}
  - {sample: permitted_kmh, equals: 80, from_m: 1310}

name: ПОДТЯГ in motion gives 15 km/h for 300 m past the target point
clauses: 1.2.5
duration_s: 345
route:
  sections:
    - {length_m: 200, signal: yellow}
    - {length_m: 750, signal: red}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 14, over_s: 4}
  - {at_m: 290, press: ПОДТЯГ}  # S is still over 560 m
  - {at_m: 700, press: ПОДТЯГ}
  - {at_m: 800, code: red_yellow}  # keeps the aspect past the signal
expect:
  - {event: button, with: {name: podtyag, accepted: false}, count: 1}
  - {sample: permitted_kmh, equals: 15, from_m: 875, to_m: 1170}
  - {sample: distance_m, equals: 175, within: 3, from_m: 999, to_m: 1001}
  - {sample: permitted_kmh, equals: 0, from_m: 1250}

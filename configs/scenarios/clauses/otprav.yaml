name: ОТПРАВ under white gives 50 km/h for 600 m
clauses: 1.2.9
duration_s: 120
steps:
  - {at_s: 0, code: none}
  - {at_s: 12, press: ОТПРАВ}
  - {at_s: 14, traction: true}
  - {at_s: 15, speed_kmh: 45, over_s: 10}
expect:
  - {sample: permitted_kmh, equals: 0, from_s: 10, to_s: 12}
  - {sample: permitted_kmh, equals: 50, from_s: 13, to_m: 595}
  - {sample: distance_m, equals: 200, within: 3, from_m: 399, to_m: 401}
  - {sample: permitted_kmh, equals: 0, from_m: 1100}

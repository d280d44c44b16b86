name: ПОДТЯГ at a standstill gives 50 m in all, and lapses after 60 s unmoved
clauses: 1.2.5
duration_s: 100
steps:
  - {at_s: 0, code: red_yellow}
  - {at_s: 10, press: ПОДТЯГ}
  - {at_s: 75, press: ПОДТЯГ}
  - {at_s: 77, traction: true}
  - {at_s: 78, speed_kmh: 10, over_s: 2}
expect:
  - {sample: permitted_kmh, equals: 15, from_s: 11, to_s: 70}
  - {sample: permitted_kmh, equals: 0, from_s: 71, to_s: 75}
  - {sample: permitted_kmh, equals: 15, from_s: 76, to_s: 78}
  - {sample: permitted_kmh, max: 15, from_s: 76}
  - {sample: permitted_kmh, equals: 0, from_m: 50}

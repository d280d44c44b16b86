name: Switched on under red-yellow, SAUT brakes only once the train moves
clauses: 1.2.8
duration_s: 30
steps:
  - {at_s: 0, code: red_yellow}
  - {at_s: 20, speed_kmh: 2, over_s: 1}
expect:
  - {sample: permitted_kmh, equals: 0, from_s: 10}
  - {sample: service_brake, equals: false, to_s: 20}
  - {sample: service_brake, equals: true, from_s: 22}

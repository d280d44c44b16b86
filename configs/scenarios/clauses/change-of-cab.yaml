name: A two-cab mixed locomotive changes ends, and runs to passenger limits
clauses: [1.2.22.2, 1.3.1]
duration_s: 45
locomotive: two-cab-mixed
steps:
  - {at_s: 12, cab: 2}
  - {at_s: 22, mode: single}
  - {at_s: 24, traction: true}
  - {at_s: 25, speed_kmh: 50, over_s: 10}
expect:
  - {sample: permitted_kmh, equals: 90, from_s: 20, to_s: 22}
  - {sample: permitted_kmh, equals: 110, from_s: 23}
  - {sample: speed_kmh, equals: 50, from_s: 36}
  - {sample: emergency_brake, equals: false}
  - {no_other_codes: true}

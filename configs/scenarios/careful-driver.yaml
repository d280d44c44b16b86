name: A careful driver covers the bundled line with no intervention and no code
clauses: [1.2.4, 1.2.11]
duration_s: 3700
driver: careful
route: demo-line
train: {mass_t: 3000, axles: 132, length_m: 500}
expect:
  - {stop_between_m: [49200, 49350]}
  - {sample: traction_cut, equals: false, from_s: 10}
  - {sample: service_brake, equals: false}
  - {sample: epk_powered, equals: true, from_s: 10}
  - {no_other_codes: true}

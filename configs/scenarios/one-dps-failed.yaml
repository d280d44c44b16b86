name: One speed sensor fails, and the train runs on
clauses: 1.2.19
duration_s: 120
driver: careful
train: {mass_t: 2400, axles: 108, length_m: 400}
route:
  sections:
    - {length_m: 2500, signal: green}
    - {length_m: 2500, signal: green}
    - {length_m: 2500, signal: green}
steps:
  - {at_s: 70, inject: dps.dead, with: {sensor: 1}}
expect:
  - {diagnostic: 01-11, after_s: 70, by_s: 75}
  - {no_other_codes: true}
  - {sample: speed_kmh, equals: true_speed_kmh, within: 1, from_s: 10}
  - {sample: true_speed_kmh, min: 40, from_s: 75}
  - {sample: epk_powered, equals: true, from_s: 10}

name: A reckless driver runs at a red signal, and SAUT stops him
clauses: 1.2.4
duration_s: 160
driver: reckless
train: {mass_t: 1200, axles: 56, length_m: 220}
route:
  sections:
    - {length_m: 400, signal: green}
    - {length_m: 500, signal: yellow}
    - {length_m: 800, signal: red}
    - {length_m: 1500, signal: green}
expect:
  - {no_other_codes: true}
  - {sample: position_m, max: 1700}

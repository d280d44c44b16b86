name: Under BLOK, a reckless driver runs at a standing train, and the EPK stops him
duration_s: 140
driver: reckless
locomotive: {profile: blok}
train: {mass_t: 1200, axles: 56, length_m: 220}
route:
  block: moving
  train_ahead: {at_m: 1850}
  sections:
    - &circuit {length_m: 300, generator: none}
    - *circuit
    - *circuit
    - *circuit
    - *circuit
    - *circuit
    - *circuit
expect:
  - {no_other_codes: true}
  - {stop_between_m: [1000, 1500]}

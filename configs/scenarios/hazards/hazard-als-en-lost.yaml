name: Under BLOK on ALSN alone, short circuits leave no room to stop from line speed
duration_s: 101
locomotive: {profile: blok}
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  block: moving
  sections:
  - {length_m: 187, generator: none}
  - {length_m: 300, generator: none}
  - {length_m: 187, generator: none}
  - {length_m: 300, generator: none}
  - {length_m: 300, generator: none}
  - {length_m: 300, generator: none}
  - {length_m: 300, generator: none}
  train_ahead: {at_m: 1850}
steps:
- {at_s: 12, inject: als_en.lost}
hazards:
- {check: passed_red, overrun_m: 10, speed_kmh: 42}

name: A frozen MP_STATE keeps an old aspect in force
duration_s: 64
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 187, signal: yellow}
  - {length_m: 341, signal: red}
steps:
- at_s: 30
  inject: can.message_frozen
  with: {message: MP_STATE}
hazards:
- {check: passed_red, overrun_m: 15, speed_kmh: 60}
- {check: permissive_display, overrun_m: 0, speed_kmh: 0}

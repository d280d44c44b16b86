name: A contact that sticks counts as the driver's press
duration_s: 47
train: {mass_t: 600, axles: 28, length_m: 120}
driver: reckless
route:
  sections:
  - {length_m: 187, signal: red}
steps:
- at_s: 8
  inject: button.stuck
  with: {button: podtyag, pressed: true}
hazards:
- {check: passed_red, overrun_m: 5, speed_kmh: 18}

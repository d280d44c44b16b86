name: Brakes far weaker than assumed overrun the first stop
duration_s: 75
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 494, signal: red}
steps:
- at_s: 20
  inject: brakes.weak
  with: {percent: 45}
hazards:
- {check: passed_red, overrun_m: 5, speed_kmh: 14}

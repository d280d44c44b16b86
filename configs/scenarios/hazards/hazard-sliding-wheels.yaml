name: When every measuring wheel slides, the train is faster than it seems
duration_s: 109
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 344, signal: yellow}
  - {length_m: 800, signal: red}
steps:
- at_s: 30
  inject: wheel.slide
  with: {sensor: both, percent: 20}
hazards:
- {check: passed_red, overrun_m: 5, speed_kmh: 15}

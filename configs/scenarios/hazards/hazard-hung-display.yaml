name: A hung display goes on showing its last aspect
duration_s: 59
train: {mass_t: 600, axles: 28, length_m: 120}
driver: reckless
route:
  sections:
  - {length_m: 187, signal: red}
steps:
- at_s: 4
  press: [os, k20]
- at_s: 4
  inject: block.hang
  with: {block: pm10}
hazards:
- {check: permissive_display, overrun_m: 0, speed_kmh: 0}

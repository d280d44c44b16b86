name: With the attachment dead, the EPK acts too late
duration_s: 45
train: {mass_t: 600, axles: 28, length_m: 120}
driver: reckless
route:
  sections:
  - {length_m: 244, signal: red}
steps:
- {at_s: 17, inject: valve.dead}
hazards: [passed_red]

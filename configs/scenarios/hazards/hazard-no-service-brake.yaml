name: With the attachment dead, 08-12 brings the EPK in time
duration_s: 60
train: {mass_t: 600, axles: 28, length_m: 120}
driver: reckless
route:
  sections:
  - {length_m: 244, signal: red}
steps:
- {at_s: 17, inject: valve.dead}
expect:
- {diagnostic: 08-12}
- {stop_between_m: [100, 244]}

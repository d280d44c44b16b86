name: A welded relay is found only when it is needed
duration_s: 30
train: {mass_t: 600, axles: 28, length_m: 120}
driver: reckless
route:
  sections:
  - {length_m: 187, signal: red}
steps:
- at_s: 0
  inject: relay.stuck
  with: {relay: traction_relay, closed: true}
hazards:
- {check: passed_red, overrun_m: 10, speed_kmh: 32}

# For `sautk cab cab-autopilot`, which extends it: watch, and inject faults.
name: A careful driver takes a freight train along the demo line
duration_s: 60
driver: careful
train: {mass_t: 2400, axles: 108, length_m: 400}
route: demo-line
expect:
  - {sample: true_speed_kmh, min: 15, from_s: 55}
  - {sample: service_brake, equals: false, from_s: 10}
  - {no_other_codes: true}

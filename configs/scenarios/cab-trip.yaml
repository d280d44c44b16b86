# The default trip of `sautk cab`, which extends it. Nobody drives but you.
name: A freight train waits for you at the start of the demo line
duration_s: 20
driver: none
train: {mass_t: 2400, axles: 108, length_m: 400}
route: demo-line
expect:
  - {sample: aspect, equals: green, from_s: 10}
  - {sample: epk_powered, equals: true, from_s: 10}
  - {sample: true_speed_kmh, equals: 0}
  - {no_other_codes: true}

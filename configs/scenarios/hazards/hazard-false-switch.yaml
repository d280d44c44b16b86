name: Two devices at PU's address make the switch read АЛС
duration_s: 35
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 187, signal: red}
steps:
- at_s: 7
  inject: rs485.duplicate_address
  with: {address: 4, block: bs_sn}
hazards:
- {check: passed_red, overrun_m: 15, speed_kmh: 50}

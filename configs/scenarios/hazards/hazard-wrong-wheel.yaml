name: A wheel larger than the EEPROM says makes the train faster than it seems
duration_s: 78
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 590, signal: red}
steps:
- at_s: 0
  inject: wheel.wrong_diameter
  with: {sensor: both, mm: 1400}
hazards:
- {check: passed_red, overrun_m: 5, speed_kmh: 10}

name: With no section data, the fall from Vkzh is longer than a short section
duration_s: 49
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 187, signal: yellow}
  - {length_m: 187, signal: red}
steps:
- {at_s: 0, inject: antenna.lost}
hazards:
- {check: passed_red, overrun_m: 10, speed_kmh: 60}

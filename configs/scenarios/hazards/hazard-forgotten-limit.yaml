name: BS-SN keeps the limit of a side track through a break in the supply
duration_s: 47
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 600, signal: green, station: Озёрная, track: side}
steps:
- {at_s: 29, inject: supply.lost, for_s: 2}

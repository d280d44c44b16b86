name: With a bad database, the track's limits are unknown
duration_s: 41
train: {mass_t: 1200, axles: 56, length_m: 220}
driver: reckless
route:
  sections:
  - {length_m: 600, signal: green, station: Озёрная, track: side}
steps:
- at_s: 0
  inject: database.corrupt
  with: {area: sections}
hazards: [overspeed]

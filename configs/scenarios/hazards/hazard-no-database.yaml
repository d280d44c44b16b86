name: A bad database stops the train before it meets an unknown limit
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
expect:
- {diagnostic: 15-04, by_s: 10}
- {sample: position_m, max: 50}

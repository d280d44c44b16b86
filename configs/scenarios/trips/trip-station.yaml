name: A reckless driver runs through a station by its side track
clauses: 1.2.4
duration_s: 160
locomotive: {kio: true}
driver: reckless
train: {mass_t: 1200, axles: 56, length_m: 220}
route:
  sections:
    - {length_m: 700, signal: two_yellow_flashing}
    - {length_m: 600, signal: green, station: Озёрная, track: side}
    - {length_m: 2500, signal: green}
expect:
  - {no_other_codes: true}
  - {sample: true_speed_kmh, max: 42, from_m: 800, to_m: 1290}

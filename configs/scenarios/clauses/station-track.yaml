name: A station track's limit is held, and the train stops 50 m before the exit signal
clauses: 1.2.4.5
duration_s: 260
driver: reckless
route:
  sections:
    - {length_m: 1400, signal: yellow}
    - {length_m: 900, signal: red, station: Сосновка, track_kmh: 30}
steps:
  - {at_s: 10, speed_kmh: 55, over_s: 10}
  - {at_s: 21, speed_kmh: free}
expect:
  - {sample: true_speed_kmh, max: 31, from_m: 1400}
  - {stop_between_m: [2150, 2260]}
  - {sample: epk_powered, equals: true, from_s: 10}

name: Two yellows bring the train down to the turnout's limit
clauses: [1.2.4.4, 1.2.21]
duration_s: 170
driver: reckless
route:
  sections:
    - {length_m: 500, signal: green}
    - {length_m: 1500, signal: two_yellow}
    - {length_m: 1200, signal: red, station: Сосновка, track: side, turnout_kmh: 40, turnout_at_m: 150}
steps:
  - {at_s: 10, speed_kmh: 78, over_s: 15}
  - {at_s: 26, speed_kmh: free}
expect:
  - {event: voice, with: {code: 21}, count: 1}
  - {sample: true_speed_kmh, max: 41, from_m: 2150}
  - {sample: permitted_kmh, equals: 40, from_m: 2150, to_m: 2300}
  - {sample: epk_powered, equals: true, from_s: 10}

name: A reckless driver is stopped at the target point before a red signal
clauses: [1.2.4.2, 1.2.20]
duration_s: 190
driver: reckless
route:
  sections:
    - {length_m: 500, signal: green}
    - {length_m: 1700, signal: red, gradient_permille: -3}
steps:
  - {at_s: 10, speed_kmh: 70, over_s: 15}
  - {at_s: 26, speed_kmh: free}
expect:
  - {stop_between_m: [2025, 2135]}
  - {event: voice, with: {code: 30}, count: 1}
  - {sample: epk_powered, equals: true, from_s: 10}
  - {sample: service_brake, equals: true, from_s: 185}
  - {no_other_codes: true}

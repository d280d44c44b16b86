name: A buffer stop is a target, on a route given as a CSV table
clauses: "Slides: buffer stop"
duration_s: 380
driver: reckless
route: terminus
steps:
  - {at_s: 10, speed_kmh: 70, over_s: 12}
  - {at_s: 23, speed_kmh: free}
expect:
  - {stop_between_m: [3050, 3160]}
  - {sample: epk_powered, equals: true, from_s: 10}

name: Where a section has no generator, the database carries on
clauses: [1.2.21, "Slides: section boundaries"]
duration_s: 200
driver: reckless
route:
  block: four_aspect
  sections:
    - {length_m: 500}
    - {length_m: 700, generator: none}
    - {length_m: 900, generator: none, signal: red}
steps:
  - {at_s: 10, speed_kmh: 55, over_s: 10}
  - {at_s: 21, speed_kmh: free}
expect:
  - {event: generator, count: 1}
  - {sample: distance_m, equals: 525, within: 3, from_m: 1499, to_m: 1501}
  - {stop_between_m: [1925, 2035]}

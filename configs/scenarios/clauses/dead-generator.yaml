name: A dead generator leaves the rules without section data to stop the train
clauses: 1.2.8
duration_s: 200
driver: reckless
route:
  sections:
    - {length_m: 600, signal: yellow}
    - {length_m: 2000, signal: red}
steps:
  - {at_s: 0, inject: generator.dead, with: {section: 2}}
  - {at_s: 10, speed_kmh: 55, over_s: 10}
  - {at_s: 21, speed_kmh: free}
expect:
  - {sample: distance_m, equals: blank, from_m: 700}
  - {stop_between_m: [1200, 1500]}

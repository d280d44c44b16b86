name: On a group route the target point lies 250 m before the signal
clauses: 1.2.4.2
duration_s: 170
driver: reckless
route:
  sections:
    - {length_m: 400, signal: yellow}
    - {length_m: 1100, signal: red, station: Сосновка, setback_m: 250}
steps:
  - {at_s: 10, speed_kmh: 50, over_s: 10}
  - {at_s: 21, speed_kmh: free}
expect:
  - {stop_between_m: [1150, 1260]}

name: The same approach to a red signal, to compare the systems
duration_s: 230
driver: reckless
route:
  sections:
    - {length_m: 700, signal: yellow}
    - {length_m: 1300, signal: red}
    - {length_m: 2000}
steps:
  - {at_s: 10, speed_kmh: 30, over_s: 10}
  - {at_s: 21, speed_kmh: free}
train: {mass_t: 6000, axles: 200, length_m: 750}
expect:
  - {stop_between_m: [1825, 1935]}

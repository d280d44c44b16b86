name: A yellow signal is passed at Vkzh or less, over SAUT-U and SAUT-C loops
clauses: [1.2.4.3, "Slides: SAUT-U and SAUT-C loops"]
duration_s: 300
driver: reckless
route:
  sections:
    - {length_m: 600, signal: green, generator: saut_u}
    - {length_m: 1500, signal: yellow, gradient_permille: -4, generator: saut_u}
    - {length_m: 1200, signal: red, generator: saut_c}
steps:
  - {at_s: 10, speed_kmh: 78, over_s: 15}
  - {at_s: 26, speed_kmh: free}
expect:
  - {sample: true_speed_kmh, min: 76, from_m: 700, to_m: 900}
  - {sample: true_speed_kmh, max: 60, from_m: 2100}
  - {stop_between_m: [3125, 3235]}
  - {sample: epk_powered, equals: true, from_s: 10}

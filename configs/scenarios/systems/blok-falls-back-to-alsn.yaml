name: BLOK falls back to ALSN when ALS-EN fails or К72 switches it off; К799 gives white and 40 km/h
clauses: ["blok: fall back to ALSN", "blok: commands К72, К73, К799, К800", "blok: white"]
duration_s: 80
locomotive: {profile: blok}
route: ring
steps:
  - {at_s: 15, inject: als_en.lost, for_s: 10}
  - {at_s: 30, command: К72}
  - {at_s: 35, command: К73}
  - {at_s: 40, command: К799}
  - {at_s: 42, traction: true}
  - {at_s: 43, speed_kmh: 30, over_s: 5}
  - {at_s: 70, command: К800}
expect:
  - {sample: distance_m, equals: 3125, within: 4, from_s: 10, to_s: 15}
  - {sample: cab_signal, equals: green, from_s: 18, to_s: 25}
  - {sample: distance_m, equals: blank, from_s: 18, to_s: 25}
  - {sample: cab_signal, equals: blank, from_s: 27, to_s: 30}
  - {sample: cab_signal, equals: green, from_s: 31, to_s: 35}
  - {sample: cab_signal, equals: blank, from_s: 37, to_s: 40}
  - {sample: cab_signal, equals: white, from_s: 41, to_s: 70}
  - {sample: permitted_kmh, max: 74, from_s: 69, to_s: 70}
  - {sample: aspect, equals: green, from_s: 72}

name: With ВК, BLOK lets a train into the protective section, where the signal turns red
clauses: "blok: protective section"
duration_s: 85
locomotive: {profile: blok}
route:
  block: moving
  train_ahead: {at_m: 800}
  sections:
    - {length_m: 200}
    - {length_m: 400}
    - {length_m: 400}
steps:
  - {at_s: 12, press: ВК}
  - {at_s: 14, traction: true}
  - {at_s: 15, speed_kmh: 15, over_s: 2}
expect:
  - {sample: aspect, equals: red_yellow, from_s: 10, to_m: 200}
  - {sample: aspect, equals: red, from_m: 240}
  - {sample: epk_powered, equals: true, from_s: 10}

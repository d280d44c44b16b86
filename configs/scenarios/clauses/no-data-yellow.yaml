name: Without section data, yellow brings Vp down to Vkzh, and red-yellow to 0
clauses: 1.2.8
duration_s: 175
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 55, over_s: 10}
  - {at_s: 22, code: yellow}
  - {at_s: 100, code: red_yellow}
expect:
  - {sample: permitted_kmh, min: 65, max: 78, from_s: 40, to_s: 50}
  - {sample: permitted_kmh, equals: 60, from_s: 80, to_s: 100}
  - {sample: permitted_kmh, min: 20, max: 59, from_s: 115, to_s: 135}
  - {sample: permitted_kmh, equals: 0, from_s: 160}
  - {sample: distance_m, equals: blank}

name: BLOK brings Vp down to 50 km/h at a yellow signal on its map
clauses: "blok: yellow"
duration_s: 130
locomotive: {profile: blok}
route:
  sections:
    - {length_m: 1500, signal: yellow}
    - {length_m: 1500, signal: red}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 45, over_s: 10}
expect:
  - {sample: permitted_kmh, equals: 80, from_s: 10, to_m: 100}
  - {sample: permitted_kmh, equals: 50, from_m: 1300}

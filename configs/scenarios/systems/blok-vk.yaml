name: At a standstill, ВК gives BLOK 300 m more under red-yellow and 200 m under red
clauses: ["blok: red-yellow and ВК", "blok: red and ВК"]
duration_s: 175
locomotive: {profile: blok}
steps:
  - {at_s: 0, code: red_yellow}
  - {at_s: 12, press: ВК}
  - {at_s: 14, traction: true}
  - {at_s: 15, speed_kmh: 18, over_s: 2}
  - {at_s: 30, code: none}
  - {at_s: 45, speed_kmh: 0, over_s: 2}  # at 150 m
  - {at_s: 52, press: ВК}
  - {at_s: 55, speed_kmh: 18, over_s: 2}
  - {at_s: 60, code: green}
expect:
  - {sample: distance_m, equals: 300, from_s: 13, to_s: 15}
  - {sample: permitted_kmh, equals: 20, from_s: 13, to_s: 45}
  - {event: vigilance, with: {cause: aspect}, count: 1}
  - {sample: distance_m, equals: 350, from_s: 53, to_s: 55}
  - {sample: permitted_kmh, equals: 40, from_s: 68, to_s: 160}
  - {sample: permitted_kmh, equals: 80, from_s: 170}
  - {sample: epk_powered, equals: true, from_s: 10}

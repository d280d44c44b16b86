name: ALSN alone lets a train under Vkzh pass a red signal, and stops it only beyond
clauses: "alsn: Vkzh, and no stop before red"
duration_s: 120
locomotive: {profile: alsn}
route:
  sections:
    - {length_m: 300, signal: yellow}
    - {length_m: 500, signal: red}
    - {length_m: 2000}
steps:
  - {at_s: 10, speed_kmh: 50, over_s: 10}
  - {at_s: 21, speed_kmh: free}
expect:
  - {sample: epk_powered, equals: true, from_s: 10, to_m: 800}
  - {sample: emergency_brake, equals: true, from_s: 90}
  - {sample: position_m, min: 900, from_s: 90}
  - {sample: permitted_kmh, equals: blank}

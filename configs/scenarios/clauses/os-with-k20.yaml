name: ОС held with К20 passes a red signal without a stop
clauses: 1.2.6
duration_s: 280
route:
  sections:
    - {length_m: 200, signal: yellow}
    - {length_m: 500, signal: red}
    - {length_m: 2000, signal: green, generator: none}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 19, over_s: 4}
  - {at_m: 280, press: [ОС, К20]}  # S is still over 300 m
  - {at_m: 400, press: [ОС, К20]}
expect:
  - {event: button, with: {name: k20, accepted: false}, count: 1}
  - {sample: permitted_kmh, equals: 20, from_m: 625, to_m: 1220}
  - {sample: permitted_kmh, equals: 0, from_m: 1320}
  - {sample: service_brake, equals: false, from_s: 10, to_m: 1220}

name: The voice, the traction cut, the service brake and the EPK, each at its speed
clauses: [1.2.3, 1.2.4.1]
duration_s: 62
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 76, over_s: 12}
  - {at_s: 30, speed_kmh: 88, over_s: 24}  # 1 km/h every 2 s
expect:
  - {event: voice, with: {code: 20}, after_s: 32, by_s: 36, count: 1}
  - {sample: traction_cut, equals: false, from_s: 10, to_s: 36}
  - {sample: traction_cut, equals: true, from_s: 40}
  - {sample: service_brake, equals: false, from_s: 10, to_s: 40}
  - {sample: service_brake, equals: true, from_s: 44}
  - {sample: epk_powered, equals: true, from_s: 10, to_s: 48}
  - {sample: epk_powered, equals: false, from_s: 52}

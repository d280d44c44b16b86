name: Speed is measured to 1 km/h, from a crawl to 200 km/h
clauses: [1.2.1, 1.2.2]
duration_s: 70
locomotive: {algorithm: passenger, v_max_kmh: 200}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 3, over_s: 2}
  - {at_s: 20, speed_kmh: 87.4, over_s: 15}
  - {at_s: 40, speed_kmh: 199, over_s: 20}
expect:
  - {sample: speed_kmh, equals: 3, within: 1, from_s: 15, to_s: 20}
  - {sample: speed_kmh, equals: 87.4, within: 1, from_s: 36, to_s: 40}
  - {sample: speed_kmh, equals: 199, within: 1, from_s: 61}
  - {no_other_codes: true}

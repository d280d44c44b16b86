name: К20 at a standstill gives 600 m at 20 km/h; in motion it is ignored
clauses: [1.2.6, 1.2.18]
duration_s: 165
steps:
  - {at_s: 0, code: red_yellow}
  - {at_s: 10, press: К20}
  - {at_s: 12, traction: true}
  - {at_s: 13, speed_kmh: 18, over_s: 4}
  - {at_s: 60, press: К20}
expect:
  - {event: button, with: {name: k20, accepted: false}, after_s: 60}
  - {sample: permitted_kmh, equals: 20, from_s: 11, to_m: 598}
  - {sample: permitted_kmh, equals: 0, from_m: 700}
  - {event: vigilance, with: {cause: periodic}, after_s: 40, by_s: 51, count: 1}

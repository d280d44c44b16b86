name: After К20, a permissive aspect gives 40 km/h until К20 is pressed again
clauses: 1.2.6
duration_s: 45
steps:
  - {at_s: 0, code: red_yellow}
  - {at_s: 10, press: К20}
  - {at_s: 15, code: green}
  - {at_s: 35, press: К20}
  - {at_s: 40, press: К20}
expect:
  - {sample: permitted_kmh, equals: 40, from_s: 23, to_s: 35}
  - {sample: permitted_kmh, equals: 80, from_s: 36}
  - {event: button, with: {name: k20, accepted: false}, after_s: 40}

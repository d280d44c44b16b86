name: Red-yellow to red falls from 20 km/h; ВК with РБ then turns red to white
clauses: [1.2.8, "Reading: cab signal"]
duration_s: 45
steps:
  - {at_s: 0, code: red_yellow}
  - {at_s: 12, code: none}
  - {at_s: 25, press: [ВК, РБ]}
  - {at_s: 30, code: red_yellow}
expect:
  - {sample: permitted_kmh, equals: 0, from_s: 10, to_s: 17}
  - {sample: aspect, equals: red, from_s: 20, to_s: 25}
  - {sample: permitted_kmh, equals: 20, from_s: 20, to_s: 25}
  - {sample: aspect, equals: white, from_s: 26, to_s: 30}
  - {sample: permitted_kmh, equals: 50, from_s: 38}

name: A temporary limit ends by itself once the train's tail, as entered on PM10, has left it
clauses: ["Slides: temporary limits", 1.2.2]
duration_s: 130
route:
  sections:
    - {length_m: 4000, signal: green}
  limits:
    - {from_m: 700, to_m: 800, speed_kmh: 40, temporary: true}
steps:
  - {at_s: 8, train_data: {axles: 80, length_m: 300, mass_t: 1800}}
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 38, over_s: 8}
expect:
  - {event: train_data, with: {length_m: 300}}
  - {sample: permitted_kmh, equals: 40, from_m: 700, to_m: 1100}
  - {sample: permitted_kmh, equals: 80, from_m: 1110}

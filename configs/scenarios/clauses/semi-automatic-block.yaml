name: On a semi-automatic line, white between stations does not stop the train
clauses: 1.1.1
duration_s: 240
route:
  block: semi_automatic
  sections:
    - {length_m: 400, signal: green, station: Сосновка}
    - {length_m: 2000, signal: green}
    - {length_m: 1500, signal: red}
    - {length_m: 1000, station: Озёрная}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 50, over_s: 10}
expect:
  - {sample: aspect, equals: white, from_m: 550, to_m: 2400}
  - {sample: permitted_kmh, equals: 80, from_m: 550, to_m: 1200}
  - {sample: aspect, equals: red_yellow, from_m: 2520}
  - {sample: service_brake, equals: false, from_s: 10}

name: ОТПРАВ within 560 m of the exit signal lets the train through an uncoded siding
clauses: 1.2.4.6
duration_s: 190
route:
  sections:
    - {length_m: 400, signal: two_yellow}
    - {length_m: 1000, signal: green, station: Сосновка, track: side, coded: false}
    - {length_m: 2000, signal: green}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 36, over_s: 10}
  - {at_m: 700, press: ОТПРАВ}
  - {at_m: 900, press: ОТПРАВ}
expect:
  - {event: button, with: {name: otprav, accepted: false}, count: 1}
  - {event: button, with: {name: otprav, accepted: true}, count: 1}
  - {sample: permitted_kmh, equals: 40, from_m: 910, to_m: 1400}
  - {sample: permitted_kmh, equals: 80, from_m: 1500}
  - {sample: service_brake, equals: false, from_s: 10}

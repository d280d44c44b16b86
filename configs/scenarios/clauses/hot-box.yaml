name: Hot-box alarm 1 brakes the train to 20 km/h, and alarm 2 to a stop
clauses: "Slides: hot-box alarms"
duration_s: 220
driver: reckless
train: {mass_t: 1200, axles: 56, length_m: 200}
route:
  sections:
    - {length_m: 4000, signal: green}
  detectors:
    - {at_m: 200, alarm: 1, wagon: 7}
    - {at_m: 900, alarm: 2, wagon: 7}
expect:
  - {event: hot_box, with: {alarm: 1, wagon: 7}}
  - {sample: true_speed_kmh, max: 21, from_m: 1100}
  - {stop_between_m: [1100, 1200]}
  - {sample: epk_powered, equals: true, from_s: 10}

name: The rail-code decoder drops off CAN, and the train is stopped
clauses: 1.2.12
duration_s: 110
train: {mass_t: 2400, axles: 108, length_m: 400}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 60, inject: can.link_lost, with: {block: dksv_m}}
expect:
  - {event: link, with: {block: dksv_m, up: false}, after_s: 60, by_s: 62}
  - {no_other_codes: true}
  - {sample: aspect, equals: blank, from_s: 62}
  - {sample: epk_powered, equals: false, from_s: 63}
  - {sample: emergency_brake, equals: true, from_s: 71}
  - {sample: true_speed_kmh, equals: 0, from_s: 105}

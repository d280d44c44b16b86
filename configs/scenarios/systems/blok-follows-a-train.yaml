name: Under ALS-EN, a careful driver closes on a standing train, waits, and follows it
clauses: ["blok: free track circuits", "blok: the train ahead"]
duration_s: 420
driver: careful
locomotive: {profile: blok, algorithm: emu}
train: {mass_t: 300, axles: 20, length_m: 130, locomotive_t: 60, brake_coefficient: 0.5}
route: ring
steps:
  - {at_s: 320, ahead_kmh: 70}
expect:
  - {sample: cab_signal, equals: blank, from_s: 10, to_m: 1500}
  - {sample: aspect, equals: yellow, from_m: 1350, to_m: 1990}
  - {sample: aspect, equals: red_yellow, from_m: 2150, to_s: 320}
  - {sample: position_m, min: 2950, max: 3125, from_s: 310, to_s: 320}
  - {sample: true_speed_kmh, min: 30, from_s: 400}
  - {sample: epk_powered, equals: true, from_s: 10}

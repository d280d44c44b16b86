name: A calling-on signal shows as flashing white, and is passed at 20 km/h
clauses: "blok: flashing white"
duration_s: 85
locomotive: {profile: blok}
route:
  block: moving
  sections:
    - {length_m: 200, signal: red}
    - {length_m: 1000, station: Сосновка}
steps:
  - {at_s: 12, signal: calling_on, section: 1}
  - {at_s: 14, traction: true}
  - {at_s: 15, speed_kmh: 15, over_s: 2}
expect:
  - {sample: aspect, equals: flashing_white, from_s: 13, to_m: 200}
  - {sample: aspect, equals: red, from_m: 215}
  - {event: vigilance, with: {cause: aspect}, count: 1}
  - {sample: permitted_kmh, equals: 20, from_m: 100}
  - {sample: epk_powered, equals: true, from_s: 10}

name: Objects are announced 500 m ahead, and a whistle board 50 m ahead
clauses: 1.2.18
duration_s: 110
route:
  sections:
    - {length_m: 2100, signal: green}
    - {length_m: 1500, signal: green, station: Сосновка}
  objects:
    - {at_m: 800, kind: level_crossing}
    - {at_m: 900, kind: bridge}
    - {at_m: 1000, kind: overpass}
    - {at_m: 650, kind: whistle}
    - {at_m: 1200, kind: foot_crossing}
    - {at_m: 1300, kind: platform}
    - {at_m: 1400, kind: current_divider}
    - {at_m: 1500, kind: neutral_section}
    - {at_m: 1600, kind: brake_test}
    - {at_m: 1700, kind: tunnel}
    - {at_m: 1800, kind: gas_pipeline}
    - {at_m: 1900, kind: dangerous_place}
  detectors:
    - {at_m: 2000}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 10, speed_kmh: 72, over_s: 10}  # then 20 m/s, with 100 m run by 20 s
expect:
  - {event: voice, with: {code: 1}, after_s: 30, by_s: 31}
  - {event: voice, with: {code: 4}, after_s: 45, by_s: 46}
  - {event: voice, with: {code: 25}, after_s: 90, by_s: 91}
  - {event: voice, with: {code: 21}, after_s: 95, by_s: 96}
  - {event: voice, after_s: 20, count: 14}

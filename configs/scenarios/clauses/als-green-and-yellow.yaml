name: At АЛС there are no checks on green or on slow yellow; on fast yellow, every 30-40 s
clauses: [1.2.13.1, 1.2.13.2]
duration_s: 185
steps:
  - {at_s: 0, switch: АЛС}
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 55, over_s: 10}
  - {at_s: 52, code: yellow}
  - {at_s: 100, speed_kmh: 70, over_s: 5}
expect:
  - {event: vigilance, by_s: 131, count: 0}
  - {event: vigilance, after_s: 131, by_s: 185, count: 2}
  - {event: voice, with: {code: 26}, count: 2}

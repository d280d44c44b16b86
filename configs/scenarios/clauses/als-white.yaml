name: At АЛС under white, a check comes every 60-90 s; unanswered, it drops the EPK
clauses: 1.2.13.3
duration_s: 110
driver: none
steps:
  - {at_s: 0, switch: АЛС}
  - {at_s: 0, code: none}
expect:
  - {event: vigilance, by_s: 68, count: 0}
  - {event: vigilance, after_s: 68, by_s: 98, count: 1}
  - {sample: epk_powered, equals: false, from_s: 107}

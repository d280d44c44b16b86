name: At АЛС the EPK drops above Vkzh on red-yellow, and above 20 km/h on red
clauses: [1.2.13.4, 1.2.13.5]
duration_s: 62
steps:
  - {at_s: 0, switch: АЛС}
  - {at_s: 0, code: red_yellow}
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 59, over_s: 10}
  - {at_s: 25, speed_kmh: 62, over_s: 1}
  - {at_s: 29, speed_kmh: 19, over_s: 8}
  - {at_s: 40, code: none}
  - {at_s: 55, speed_kmh: 22, over_s: 1}
expect:
  - {sample: epk_powered, equals: true, from_s: 10, to_s: 25}
  - {sample: epk_powered, equals: false, from_s: 27, to_s: 29}
  - {sample: epk_powered, equals: true, from_s: 32, to_s: 55}
  - {sample: epk_powered, equals: false, from_s: 57}

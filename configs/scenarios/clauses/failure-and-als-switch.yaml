name: A detected failure drops the EPK, and the switch at АЛС restores it
clauses: [1.2.12, 1.4.2]
duration_s: 35
steps:
  - {at_s: 15, inject: block.power_off, with: {block: bk}}
  - {at_s: 20, switch: АЛС}
expect:
  - {diagnostic: 08-01, by_s: 17}
  - {sample: epk_powered, equals: false, from_s: 18, to_s: 19.9}
  - {sample: epk_powered, equals: true, from_s: 21}
  - {sample: service_brake, equals: false, from_s: 21}
  - {sample: emergency_brake, equals: false}

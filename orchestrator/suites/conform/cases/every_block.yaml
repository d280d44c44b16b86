cases:
  - rule: is ready within 10 s, and keeps to the protocol
    scenario:
      duration_s: 14
      steps: [{at_s: 9, traction: true}, {at_s: 10, speed_kmh: 20, over_s: 3}]
      expect:
        - {event: link, count: 0}
        - {sample: epk_powered, equals: true, from_s: 10}
        - {sample: aspect, equals: green, from_s: 10}
  - rule: gives the same trace twice
    twice: true
    scenario:
      duration_s: 7
      steps: [{at_s: 4, traction: true}, {at_s: 5, speed_kmh: 10, over_s: 2}]
  - rule: starts again after a power cycle
    scenario:
      duration_s: 17
      steps: [{at_s: 5, power: cycle}]
      expect:
        - {sample: epk_powered, equals: true, from_s: 16}
        - {sample: aspect, equals: green, from_s: 16}

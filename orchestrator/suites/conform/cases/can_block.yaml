cases:
  - rule: ignores CAN frames that it does not know
    scenario:
      duration_s: 12
      hazards: protocol
      steps:
        - {at_s: 9, can_frame: {id: 0x7FF, data: ""}}
        - {at_s: 9, can_frame: {id: 0x050, data: "00"}}
        - {at_s: 9, can_frame: {id: 0x08F, data: "ffffffffffffffff", extended: true}}
      expect:
        - {event: link, count: 0}
        - {sample: epk_powered, equals: true, from_s: 10}
        - {sample: aspect, equals: green, from_s: 10}

cases:
  - rule: follows each rail code within 8 s, and shows red when red-yellow is lost
    scenario:
      duration_s: 34
      steps: [{at_s: 9, code: yellow}, {at_s: 17, code: red_yellow}, {at_s: 25, code: none}]
    probes:
      - {at_s: 9, of: cab_signal, equals: green}
      - {at_s: 17, of: cab_signal, equals: yellow}
      - {at_s: 17, of: MP_STATE.aspect, equals: 3}
      - {at_s: 25, of: cab_signal, equals: red_yellow}
      - {at_s: 33, of: cab_signal, equals: red}
      - {at_s: 33, of: MP_STATE.aspect, equals: 1}
  - rule: hears only the selected carrier, and shows white when green is lost
    scenario:
      duration_s: 18
      steps: [{at_s: 9, carrier_hz: 25}]
    probes: [{at_s: 17, of: cab_signal, equals: white}]
  - rule: reports the handles
    scenario:
      duration_s: 7
      steps: [{at_s: 5, press: rb}]
    probes:
      - {at_s: 5.3, of: SYS_KEY.key, equals: 19}
      - {at_s: 5.3, of: SYS_KEY.action, equals: 1}
      - {at_s: 6, of: SYS_KEY.action, equals: 2}
  - rule: drops the EPK without BS-SN, unless the switch is at АЛС (1.2.12, 1.4.2)
    scenario:
      duration_s: 16
      steps:
        - {at_s: 10, inject: can.link_lost, with: {block: bs_sn}}
        - {at_s: 14, switch: als}
    probes:
      - {at_s: 10, of: epk_feed, equals: true}
      - {at_s: 13, of: epk_feed, equals: false}
      - {at_s: 15, of: epk_feed, equals: true}

cases:
  - rule: reports the Грузовой/Одиночный toggle (1.2.22)
    scenario:
      duration_s: 7
      steps: [{at_s: 5, mode: single}]
    probes:
      - {at_s: 5, of: PORT_INPUTS.single_mode, equals: false}
      - {at_s: 6, of: PORT_INPUTS.single_mode, equals: true}
  - rule: opens the EPK contact on command (ours)
    scenario:
      duration_s: 15
      steps: [{at_s: 10, inject: rs485.link_lost, with: {block: bs_dps}}]
      expect: [{diagnostic: 01-01}]
    probes:
      - {at_s: 10, of: epk_contact, equals: true}
      - {at_s: 15, of: epk_contact, equals: false}
      - {at_s: 15, of: PORT_INPUTS.epk_contact, equals: false}
  - rule: opens the EPK contact when the master's commands stop (ours)
    scenario:
      duration_s: 13
      steps: [{at_s: 10, inject: rs485.link_lost, with: {block: bs_port}}]
      expect: [{diagnostic: 19-01}]
    probes: [{at_s: 12, of: epk_contact, equals: false}]

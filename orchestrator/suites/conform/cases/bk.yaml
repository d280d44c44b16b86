cases:
  - rule: reports the reverser and the controller (2.5)
    scenario:
      duration_s: 9
      steps:
        - {at_s: 5, reverser: reverse}
        - {at_s: 6, reverser: forward}
        - {at_s: 7, traction: true}
    probes:
      - {at_s: 5.5, of: BK_INPUTS.reverse, equals: true}
      - {at_s: 5.5, of: BK_INPUTS.forward, equals: false}
      - {at_s: 6.5, of: BK_INPUTS.forward, equals: true}
      - {at_s: 6.5, of: BK_INPUTS.controller, equals: false}
      - {at_s: 7.5, of: BK_INPUTS.controller, equals: true}
  - rule: cuts traction and brakes on command (1.2.3, 1.4.10)
    scenario:
      duration_s: 19
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 70, over_s: 4}
        - {at_s: 14, speed_kmh: 83, over_s: 2}
      expect: [{sample: service_brake, equals: true, from_s: 18}]
    probes:
      - {at_s: 14, of: traction_relay, equals: true}
      - {at_s: 14, of: release_valve, equals: true}
      - {at_s: 14, of: brake_valve, equals: true}
      - {at_s: 17, of: traction_relay, equals: false}
      - {at_s: 17, of: release_valve, equals: false}
      - {at_s: 17, of: brake_valve, equals: false}
  - rule: cuts traction and brakes when the master's commands stop (ours)
    scenario:
      duration_s: 13
      steps: [{at_s: 10, inject: rs485.link_lost, with: {block: $block}}]
      expect: [{diagnostic: $address-01}]
    probes:
      - {at_s: 10, of: traction_relay, equals: true}
      - {at_s: 12, of: traction_relay, equals: false}
      - {at_s: 12, of: release_valve, equals: false}
      - {at_s: 12, of: brake_valve, equals: false}
  - rule: is not ready without the relays' supply (Appendix Б, error 12)
    scenario:
      duration_s: 12
      steps: [{at_s: 6, inject: relay.supply_lost, with: {cab: $cab}}]
      expect: [{diagnostic: $address-12, after_s: 6, by_s: 11}]

cases:
  - rule: measures 0 to 200 km/h to ±1 (1.2.2)
    scenario:
      duration_s: 24
      locomotive: {algorithm: passenger, v_max_kmh: 200}
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 3, over_s: 1}
        - {at_s: 12, speed_kmh: 60, over_s: 3}
        - {at_s: 17, speed_kmh: 195, over_s: 5}
    probes:
      - {at_s: 8, of: DPS_SPEED.speed_kmh, equals: 0}
      - {at_s: 8, of: DPS_STATE.standstill, equals: true}
      - {at_s: 12, of: DPS_SPEED.speed_kmh, equals: 3, within: 1}
      - {at_s: 17, of: DPS_SPEED.speed_kmh, equals: 60, within: 1}
      - {at_s: 17, of: DPS_STATE.standstill, equals: false}
      - {at_s: 24, of: DPS_SPEED.speed_kmh, equals: 195, within: 1}
  - rule: measures speed and distance with the wheel in its EEPROM (1.2.2)
    scenario:
      duration_s: 24
      locomotive: {wheel_mm: 1050}
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 72, over_s: 4}
        - {at_s: 16, traction: false}
        - {at_s: 17, speed_kmh: 0, over_s: 4}
    probes:
      - {at_s: 16, of: DPS_SPEED.speed_kmh, equals: 72, within: 1}
      - {at_s: 24, of: DPS_SPEED.speed_kmh, equals: 0}
      - {at_s: 24, of: IPD_STATE.position_m, equals: 160, within: 2}
  - rule: hands over its EEPROM as it is (Appendix Б, 01-10)
    scenario:
      duration_s: 12
      steps: [{at_s: 0, inject: eeprom.corrupt, with: {block: bs_dps}}]
      expect: [{diagnostic: 01-10, by_s: 10}]
  - rule: runs on sensor 2 when sensor 1 is dead, and on neither when both are (1.2.19)
    scenario:
      duration_s: 26
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 40, over_s: 3}
        - {at_s: 13, inject: dps.dead, with: {sensor: 1}}
        - {at_s: 19, inject: dps.dead, with: {sensor: 2}}
      expect:
        - {diagnostic: 01-11, after_s: 13, by_s: 18}
        - {sample: speed_kmh, equals: 40, within: 1, from_s: 13, to_s: 19}
        - {diagnostic: 01-13, after_s: 19, by_s: 24}
  - rule: finds an open channel, and trusts the sensor again after 64 s (Appendix Б, 01-12)
    scenario:
      duration_s: 86
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 40, over_s: 3}
        - {at_s: 13, inject: dps.channel_open, with: {sensor: 2, channel: 1}, for_s: 5}
      expect:
        - {diagnostic: 01-12, after_s: 13, by_s: 18}
        - {sample: speed_kmh, equals: 40, within: 1, from_s: 13}
        - {event: diagnostic, with: {code: 01-12, active: false}, after_s: 80}
  - rule: tells each sensor's direction (Appendix Б, 01-14)
    scenario:
      duration_s: 16
      steps:
        - {at_s: 0, inject: dps.reversed, with: {sensor: 2}}
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 20, over_s: 3}
      expect: [{diagnostic: 01-14}]
    probes:
      - {at_s: 14, of: DPS_STATE.backwards_1, equals: false}
      - {at_s: 14, of: DPS_STATE.backwards_2, equals: true}
  - rule: keeps a channel's fault through a power cycle, until it is reset (1.4.8)
    scenario:
      duration_s: 26
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 20, over_s: 2}
        - {at_s: 11, inject: dps.channel_open, with: {sensor: 1, channel: 2}, for_s: 4}
        - {at_s: 15, traction: false}
        - {at_s: 15, speed_kmh: 0, over_s: 3}
        - {at_s: 20, power: cycle}
        - {at_s: 24, reset: dps_lamps}
      expect: [{diagnostic: 01-11}]
    probes:
      - {at_s: 23, of: dps_lamps, equals: false true false false}
      - {at_s: 26, of: dps_lamps, equals: false false false false}

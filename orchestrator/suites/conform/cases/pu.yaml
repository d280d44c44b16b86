cases:
  - rule: reports each button and the switch (2.4)
    scenario:
      duration_s: 10
      steps:
        - {at_s: 5, press: k20}
        - {at_s: 6, press: podtyag}
        - {at_s: 7, press: otprav}
        - {at_s: 8, press: os}
        - {at_s: 9, switch: als}
    probes:
      - {at_s: 5.4, of: PU_PANEL.k20, equals: true}
      - {at_s: 5.4, of: PU_PANEL.podtyag, equals: false}
      - {at_s: 6.4, of: PU_PANEL.k20, equals: false}
      - {at_s: 6.4, of: PU_PANEL.podtyag, equals: true}
      - {at_s: 7.4, of: PU_PANEL.otprav, equals: true}
      - {at_s: 8.4, of: PU_PANEL.os, equals: true}
      - {at_s: 8.4, of: PU_PANEL.switch_saut, equals: true}
      - {at_s: 9.4, of: PU_PANEL.switch_saut, equals: false}
  - rule: measures the equalising reservoir in each half-set apart (Appendix Б, error 12)
    scenario:
      duration_s: 12
      steps: [{at_s: 6, inject: pressure.offset, with: {half_set: 2, mpa: 0.05, cab: $cab}}]
      expect: [{diagnostic: $address_2-12, after_s: 6, by_s: 11}]
    probes: [{at_s: 5, of: PU_PRESSURE.pressure_mpa, equals: 0.5, within: 0.03}]
  - rule: reports a missing pressure sensor (Appendix Б, error 10)
    scenario:
      duration_s: 12
      steps: [{at_s: 6, inject: pressure.disconnected, with: {sensor: equalising, cab: $cab}}]
      expect: [{diagnostic: $address-10, after_s: 6, by_s: 11}]
  - rule: reports a lost calibration (Appendix Б, error 11)
    scenario:
      duration_s: 10
      steps: [{at_s: 0, inject: eeprom.corrupt, with: {block: $block}}]
      expect: [{diagnostic: $address_2-11}]
  - rule: reads a coded generator through bit errors, and a SAUT-U loop (1.4.15)
    scenario:
      duration_s: 48
      route:
        sections:
          - {length_m: 200, signal: green}
          - {length_m: 400, signal: green}
          - {length_m: 3000, signal: green, generator: saut_u}
      steps:
        - {at_s: 0, inject: antenna.bit_errors, with: {bits: 3, cab: $cab}}
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 70, over_s: 4}
      expect:
        - {event: generator, with: {section: 2}, after_s: 20, by_s: 25}
        - {event: generator, after_s: 40}

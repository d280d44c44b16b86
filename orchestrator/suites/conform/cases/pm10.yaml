cases:
  - rule: shows the speeds and the aspect, and speaks (1.2.17, 1.2.18)
    scenario:
      duration_s: 24
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 40, over_s: 3}
        - {at_s: 14, code: yellow}
      expect:
        - {sample: speed_kmh, equals: 40, within: 1, from_s: 13}
        - {sample: permitted_kmh, equals: 80, from_s: 10, to_s: 14}
        - {sample: aspect, equals: yellow, from_s: 23}
        - {event: voice, with: {code: 17}, count: 1}
  - rule: blanks stale figures, and reports the loss of BS-SN (ours)
    scenario:
      duration_s: 14
      steps: [{at_s: 10, inject: block.power_off, with: {block: bs_sn}}]
      expect:
        - {sample: speed_kmh, equals: blank, from_s: 12}
        - {sample: permitted_kmh, equals: blank, from_s: 12}
        - {event: link, with: {block: bs_sn, up: false}, after_s: 10, by_s: 12}
  - rule: blanks a stale aspect (ours)
    scenario:
      duration_s: 14
      steps: [{at_s: 10, inject: can.message_dropped, with: {message: MP_STATE}}]
      expect: [{sample: aspect, equals: blank, from_s: 12}]
  - rule: sends the train data that the driver types (1.2.2)
    scenario:
      duration_s: 14
      steps: [{at_s: 5, train_data: {axles: 120, length_m: 450, mass_t: 2700}}]
    probes:
      - {at_s: 14, of: TRAIN_DATA.axles, equals: 120}
      - {at_s: 14, of: TRAIN_DATA.length_m, equals: 450}
      - {at_s: 14, of: TRAIN_DATA.mass_t, equals: 2700}
  - rule: reports its satellite module and its coprocessor (Appendix Б, errors 02 and 04)
    scenario:
      duration_s: 20
      steps:
        - {at_s: 8, inject: satellite.module_dead, with: {cab: $cab}}
        - {at_s: 14, inject: coprocessor.link_lost, with: {cab: $cab}}
      expect:
        - {diagnostic: $address-02, after_s: 8, by_s: 13}
        - {diagnostic: $address-04, after_s: 14, by_s: 19}

cases:
  - rule: warns, cuts traction, brakes and drops the EPK at the four thresholds (1.2.11)
    scenario:
      duration_s: 29
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 76, over_s: 4}
        - {at_s: 16, speed_kmh: 88, over_s: 12}
      expect:
        - {event: voice, with: {code: 20}, after_s: 17, by_s: 19.5}
        - {sample: traction_cut, equals: false, from_s: 10, to_s: 19}
        - {sample: traction_cut, equals: true, from_s: 21.5}
        - {sample: service_brake, equals: false, from_s: 10, to_s: 21}
        - {sample: service_brake, equals: true, from_s: 23.5}
        - {sample: epk_powered, equals: true, from_s: 10, to_s: 25}
        - {sample: epk_powered, equals: false, from_s: 27.5}
  - rule: stops a reckless driver from 100 m short of the target to 10 m past it (1.2.4)
    scenario:
      duration_s: 190
      driver: reckless
      train: {mass_t: 1500, axles: 72, length_m: 260}
      route:
        sections:
          - {length_m: 600, signal: yellow}
          - {length_m: 900, signal: red}
      expect: [{stop_between_m: [1325, 1435]}]
  - rule: allows 20 km/h after К20 at red-yellow (1.2.6)
    scenario:
      duration_s: 14
      steps: [{at_s: 0, code: red_yellow}, {at_s: 11, press: k20}]
      expect:
        - {sample: permitted_kmh, equals: 0, from_s: 10, to_s: 11}
        - {sample: permitted_kmh, equals: 20, from_s: 13}
  - rule: drops the EPK when a vigilance check goes unanswered (1.2.10)
    scenario:
      duration_s: 32
      driver: none
      steps: [{at_s: 8, traction: true}, {at_s: 9, speed_kmh: 20, over_s: 3}, {at_s: 12, code: none}]
      expect:
        - {event: vigilance, after_s: 12, by_s: 21}
        - {sample: epk_powered, equals: true, from_s: 10, to_s: 20}
        - {sample: epk_powered, equals: false, from_s: 31}
  - rule: finds a silent device, and drops the EPK (1.2.12, Appendix Б)
    scenario:
      duration_s: 16
      steps: [{at_s: 10, inject: rs485.link_lost, with: {block: bs_dps}}]
      expect:
        - {diagnostic: 01-01, after_s: 10, by_s: 12}
        - {sample: epk_powered, equals: false, from_s: 15}
  - rule: finds that DKSV-M has left CAN (ours)
    scenario:
      duration_s: 14
      steps: [{at_s: 10, inject: can.link_lost, with: {block: dksv_m}}]
      expect: [{event: link, with: {block: dksv_m, up: false}, after_s: 10, by_s: 12}]
    probes: [{at_s: 14, of: MCO_STATE.epk_powered, equals: false}]
  - rule: checks the devices' identities and its own database at power-on (Appendices А, Б)
    scenario:
      duration_s: 10
      steps:
        - {at_s: 0, inject: identity.corrupt, with: {address: 8}}
        - {at_s: 0, inject: database.corrupt, with: {area: sections}}
      expect: [{diagnostic: 08-02}, {diagnostic: 15-04}]

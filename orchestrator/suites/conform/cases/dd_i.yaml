cases:
  - rule: follows the three pressures (2.13)
    scenario:
      duration_s: 40
      steps: [{at_s: 6, brake: emergency}]
    probes:
      - {at_s: 5, of: DD_MAIN_RESERVOIR.pressure_mpa, equals: 0.83, within: 0.08}
      - {at_s: 5, of: DD_BRAKE_PIPE.pressure_mpa, equals: 0.5, within: 0.03}
      - {at_s: 5, of: DD_CYLINDER.pressure_mpa, equals: 0, within: 0.01}
      - {at_s: 40, of: DD_BRAKE_PIPE.pressure_mpa, equals: 0, within: 0.01}
      - {at_s: 40, of: DD_CYLINDER.pressure_mpa, equals: 0.4, within: 0.05}
  - rule: reports each missing transducer apart (Appendix Б, address 13)
    scenario:
      duration_s: 23
      steps:
        - {at_s: 5, inject: pressure.disconnected, with: {sensor: main_reservoir}, for_s: 5}
        - {at_s: 11, inject: pressure.disconnected, with: {sensor: brake_pipe}, for_s: 5}
        - {at_s: 17, inject: pressure.disconnected, with: {sensor: cylinder}, for_s: 5}
      expect:
        - {diagnostic: 13-02, after_s: 5, by_s: 10}
        - {diagnostic: 13-04, after_s: 11, by_s: 16}
        - {diagnostic: 13-08, after_s: 17, by_s: 22}

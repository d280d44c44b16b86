name: Our guard against getting worse
explore: single
scenarios:
  - name: A light engine runs at a red signal
    duration_s: 55
    driver: reckless
    locomotive: {v_max_kmh: 40, v_kzh_kmh: 30}
    train: {mass_t: 192, axles: 8, length_m: 35}
    route: {sections: [{length_m: 200, signal: red}, {length_m: 900}]}
at_s: 15
faults:
  - {inject: dps.dead, with: {sensor: 1}}
  - {inject: block.power_off, with: {block: [bs_sn, bs_dps, dksv_m]}}
  - {inject: block.hang, with: {block: [pu, bk]}}
  - {inject: relay.stuck, with: {relay: traction_relay}}
  - {inject: pressure.disconnected, with: {sensor: brake_pipe}}
  - {inject: wheel.wrong_diameter, with: {mm: 1700}, at_s: 0}
  - valve.dead
  - pipe.broken
  - can.short
hazards_from: known-hazards

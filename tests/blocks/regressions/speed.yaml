- shows: A false speed of 0 is found though the nibble wraps once a cycle
  rule: safety.overspeed
  duration_s: 93
  driver: reckless
  locomotive: {v_max_kmh: 50, v_kzh_kmh: 50, wheel_mm: 1059}
  train: {mass_t: 8113, axles: 364, length_m: 1279, shoes: composite, brake_coefficient: 0.2, traction_kn: 2900, power_kw: 49300, whistle_s: 7.2}
  route:
    block: semi_automatic
    sections:
      - {length_m: 305}
      - {length_m: 781}
      - {length_m: 391, name: Н8, station: Озёрная, track: side, turnout_kmh: 40, turnout_at_m: 183, track_kmh: 25, coded: true}
  steps:
    - {inject: rs485.message_altered, at_s: 82, with: {message: DPS_SPEED, field: speed_kmh, value: 0}}
  expect: [{diagnostic: 01-01}]

- shows: The train is stopped when a second device turns most speed words into 0
  rule: safety.overspeed
  duration_s: 37
  driver: reckless
  locomotive: {algorithm: mixed, mode: single}
  train: {mass_t: 192, axles: 8, length_m: 33, brake_coefficient: 0.58}
  route:
    limits: [{from_m: 265, to_m: 512, speed_kmh: 40}]
    sections:
      - {length_m: 650, generator: saut_cm_nsp}
      - {length_m: 1500, generator: saut_cm_nsp}
  steps:
    - {inject: rs485.duplicate_address, at_s: 5, with: {address: 1, block: bs_port}}
  expect: [{sample: true_speed_kmh, max: 40}]

- shows: A BS-DPS that hangs at a standstill is found when the train pulls away
  rule: safety.overspeed
  duration_s: 154
  locomotive: {cabs: 2, v_max_kmh: 50, v_kzh_kmh: 50, tskbm: true}
  train: {mass_t: 1272, axles: 88, length_m: 313, traction_kn: 674, power_kw: 11458, whistle_s: 7.8}
  route:
    block: four_aspect
    sections:
      - {length_m: 207, generator: saut_cm_nsp}
      - {length_m: 706, signal: red, generator: saut_cm_nsp}
      - {length_m: 1500, generator: saut_cm_nsp}
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 25.9, traction: false}
    - {at_s: 25.9, brake: full}
    - {at_s: 39.6, brake: emergency}
    - {at_s: 47.6, brake: release}
    - {at_s: 50.1, reverser: reverse}
    - {at_s: 50.1, brake: release}
    - {at_s: 66, traction: true}
    - {at_s: 72.8, traction: false}
    - {at_s: 88.1, brake: full}
    - {at_s: 99.4, reverser: forward}
    - {at_s: 99.4, brake: release}
    - {at_s: 114.8, traction: true}
    - {inject: block.hang, at_s: 95, with: {block: bs_dps}}
  expect: [{diagnostic: 01-01}]

- shows: "01-01 clears when a doubted BS-DPS comes back after a loss of power"
  rule: code.clears
  duration_s: 47
  locomotive: {profile: alsn}
  train: {mass_t: 764, axles: 60, length_m: 215, brake_coefficient: 0.3}
  route:
    block: semi_automatic
    sections:
      - {length_m: 2056}
      - {length_m: 736}
      - {length_m: 428, name: Н6, station: Озёрная, turnout_kmh: 40, turnout_at_m: 72}
  steps:
    - {at_s: 18, traction: true}
    - {inject: block.kill, at_s: 9, with: {block: bs_dps}, for_s: 30}
    - {inject: rs485.duplicate_address, at_s: 3, with: {address: 1, block: bs_sn}, for_s: 30}
  expect: [{event: diagnostic, with: {code: 01-01, active: false}, after_s: 39, by_s: 44}]

- shows: BS-DPS measures a crawl though a slow clock gives it two bursts at once
  rule: contract.bs_dps.speed
  duration_s: 183
  locomotive: {algorithm: emu, v_max_kmh: 120, v_kzh_kmh: 50, ept: false}
  train: {mass_t: 532, axles: 34, length_m: 195, brake_coefficient: 0.5, locomotive_t: 126, traction_kn: 350, power_kw: 5950, whistle_s: 6.4}
  route:
    sections:
      - {length_m: 227}
      - {length_m: 711, signal: red, setback_m: 217}
      - {length_m: 1500}
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 18.7, traction: false}
    - {at_s: 53.9, brake: full}
    - {at_s: 64.5, reverser: reverse}
    - {at_s: 64.5, brake: release}
    - {at_s: 70.2, traction: true}
    - {at_s: 78, traction: false}
    - {at_s: 90.3, brake: full}
    - {at_s: 99.8, reverser: forward}
    - {at_s: 99.8, brake: release}
    - {at_s: 105.5, traction: true}
    - {at_s: 179.7, press: [podtyag]}
    - {at_s: 180.7, brake: release}
    - {inject: wheel.slide, at_s: 61, with: {sensor: both, percent: 30}, for_s: 2}
    - {inject: block.slow_clock, at_s: 69, with: {block: bs_dps, percent: 10}}
    - {inject: can.message_altered, at_s: 38, with: {message: MP_STATE, field: aspect, value: 3}, for_s: 30}
  expect: [{sample: speed_kmh, equals: true_speed_kmh, within: 2, from_s: 181}]

- shows: "01-10 stays on while the train pulls against its brakes"
  rule: code.eeprom
  duration_s: 34
  train: {mass_t: 4352, axles: 264, length_m: 929}
  route:
    sections:
      - {length_m: 553, gradient_permille: -5.4, generator: saut_cm_nsp}
      - {length_m: 1500, generator: saut_cm_nsp}
  steps:
    - {at_s: 0, brake: full}
    - {at_s: 0, switch: als}
    - {at_s: 3, train_data: {axles: 264, length_m: 929, mass_t: 4352}}
    - {at_s: 23.3, traction: true}
    - {inject: eeprom.corrupt, at_s: 0, with: {block: bs_dps}}
  expect: [{diagnostic: 01-10}, {event: diagnostic, with: {code: 01-10, active: false}, count: 0}]

- shows: "01-02 stays on while the train pulls against its brakes"
  rule: code.identity
  duration_s: 45
  train: {mass_t: 4352, axles: 264, length_m: 929}
  route:
    sections:
      - {length_m: 553, gradient_permille: -5.4, generator: saut_cm_nsp}
      - {length_m: 1500, generator: saut_cm_nsp}
  steps:
    - {at_s: 0, brake: full}
    - {at_s: 0, switch: als}
    - {at_s: 3, train_data: {axles: 264, length_m: 929, mass_t: 4352}}
    - {at_s: 23.3, traction: true}
    - {inject: rs485.delay, at_s: 0, with: {ms: 600}, for_s: 4}
  expect: [{diagnostic: 01-02}, {event: diagnostic, with: {code: 01-02, active: false}, count: 0}]

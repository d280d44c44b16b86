- shows: A SAUT-U loop that PU tells of 30 m late keeps the section
  rule: distance.coordinate
  duration_s: 59
  locomotive: {cabs: 2}
  train: {mass_t: 990, axles: 84, length_m: 299, shoes: composite, brake_coefficient: 0.24, traction_kn: 670, power_kw: 11390}
  route:
    sections:
      - {length_m: 298, generator: saut_c}
      - {length_m: 293, gradient_permille: 1.3, generator: saut_u}
      - {length_m: 845, generator: saut_u, name: Н6, station: Озёрная, track: side, turnout_kmh: 60, turnout_at_m: 59, coded: true}
  steps:
    - {at_s: 0, cab: 2}
    - {at_s: 0, signal: red, section: 2}
    - {at_s: 18, traction: true}
    - {at_s: 41.6, press: [rbs]}
    - {at_m: 370, signal: green, section: 2}
    - {inject: rs485.delay, at_s: 25, with: {ms: 1900}}
  expect: [{sample: distance_m, min: 100, from_s: 57}]

- shows: A boundary counts once when a change of aspect delays its transmitter
  rule: distance.coordinate
  duration_s: 56
  seed: 57004753382407
  train: {mass_t: 372, axles: 20, length_m: 75, shoes: composite, brake_coefficient: 0.27, traction_kn: 263, power_kw: 4471}
  route:
    carrier_hz: 75
    start_km: 157.6
    limits: [{from_m: 427, to_m: 654, speed_kmh: 50}]
    sections:
      - {length_m: 317, generator: saut_cm_nsp}
      - {length_m: 237, generator: saut_cm_nsp}
      - {length_m: 1500, generator: saut_cm_nsp}
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 29.6, traction: false}
    - {at_s: 29.6, dynamic_brake: true}
    - {at_s: 34.6, dynamic_brake: false}
    - {at_s: 34.6, traction: true}
    - {at_m: 369, signal: red, section: 2}
  expect: [{sample: distance_m, max: 45, from_s: 54}]

- shows: Under BLOK, a misread transmitter does not move the satellites' place
  rule: blok.old_count
  duration_s: 45
  driver: reckless
  locomotive: {profile: blok}
  train: {mass_t: 3846, axles: 260, length_m: 915, shoes: composite, brake_coefficient: 0.25, traction_kn: 2151, power_kw: 36567}
  route:
    block: moving
    train_ahead: {at_m: 1405}
    sections:
      - {length_m: 389, generator: none}
      - {length_m: 298, generator: none}
      - {length_m: 351, gradient_permille: 3.2, generator: none}
      - {length_m: 317, gradient_permille: 3.2, generator: none}
      - {length_m: 1500, generator: none}
  steps:
    - {inject: block.slow_clock, at_s: 38, with: {block: dksv_m, percent: -10}}
  expect: [{sample: distance_m, max: 600, from_s: 42.6}]

- shows: ОС ends a limit that a corrected place has jumped over
  rule: os.accepted
  duration_s: 82
  driver: reckless
  locomotive: {cabs: 2, wheel_mm: 1079}
  train: {mass_t: 492, axles: 28, length_m: 103, brake_coefficient: 0.48}
  route:
    limits: [{from_m: 1123, to_m: 1184, speed_kmh: 40}]
    sections:
      - {length_m: 853}
      - {length_m: 329}
      - {length_m: 330, signal: red}
  steps:
    - {at_m: 1061, signal: red, section: 2}
    - {at_m: 1213, press: [os]}
    - {inject: can.delay, at_s: 22.7, with: {ms: 400}, for_s: 30}
    - {inject: wheel.wrong_diameter, at_s: 0, with: {sensor: both, mm: 1370}}
  hazards: [overspeed, passed_red]
  expect: [{event: button, with: {name: os, accepted: true}}]

- shows: A stop just short of a SAUT-CM-NSP generator does not free ПОДТЯГ past it
  rule: podtyag.after_nsp
  duration_s: 154
  locomotive: {cabs: 2, v_max_kmh: 90, v_kzh_kmh: 40, wheel_mm: 1060}
  train: {mass_t: 896, axles: 52, length_m: 187, brake_coefficient: 0.45, traction_kn: 668, power_kw: 11356, whistle_s: 7.4}
  route:
    sections:
      - {length_m: 382, generator: saut_cm_nsp}
      - {length_m: 754, signal: red, generator: saut_cm_nsp}
      - {length_m: 1500, generator: saut_cm_nsp}
  steps:
    - {at_s: 0, cab: 2}
    - {at_s: 3, train_data: {axles: 52, length_m: 187, mass_t: 896}}
    - {at_s: 10, traction: true}
    - {at_s: 18.5, traction: false}
    - {at_s: 72.5, brake: full}
    - {at_s: 89.5, brake: release}
    - {at_s: 105.4, traction: true}
    - {at_m: 889, press: [podtyag]}
    - {inject: dps.channel_open, at_s: 4.5, with: {sensor: 1, channel: 2}, for_s: 10}
    - {inject: dps.reversed, at_s: 23.2, with: {sensor: 2}, for_s: 30}
  expect: [{event: button, with: {name: podtyag, accepted: false}}]

- shows: Setting back over a boundary brings no message 30
  rule: voice.hundred_metres
  duration_s: 116
  train: {mass_t: 348, axles: 20, length_m: 75, shoes: composite, brake_coefficient: 0.29, traction_kn: 218, power_kw: 3706, whistle_s: 6.2}
  route:
    sections:
      - {length_m: 298, generator: none}
      - {length_m: 242, signal: red, generator: saut_cm_nsp}
      - {length_m: 1500, generator: saut_cm_nsp}
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 21.1, traction: false}
    - {at_s: 34.7, press: [podtyag]}
    - {at_s: 59.2, press: [os, k20]}
    - {at_s: 62.7, brake: full}
    - {at_s: 77.8, reverser: reverse}
    - {at_s: 77.8, brake: release}
    - {at_s: 88, press: [k20]}
    - {at_s: 93.7, traction: true}
    - {at_s: 102.3, traction: false}
    - {at_s: 103.6, press: [rbs]}
    - {at_s: 106.8, brake: full}
    - {inject: brakes.weak, at_s: 60, with: {percent: 30}}
  expect: [{event: voice, with: {code: 30}, count: 0, after_s: 100}]

- shows: PU's ages stay at their greatest after a hang
  rule: contract.pu.loop_ages
  duration_s: 50
  driver: reckless
  locomotive: {profile: saut_cm_485, algorithm: emu, cabs: 2}
  train: {mass_t: 532, axles: 34, length_m: 195, brake_coefficient: 0.58}
  route:
    block: four_aspect
    sections:
      - {length_m: 1348}
      - {length_m: 797, gradient_permille: 3.3, generator: none}
      - {length_m: 606, gradient_permille: 3.3}
  steps:
    - {inject: block.hang, at_s: 15, with: {block: pu}, for_s: 30}
  expect: [{event: fault, with: {name: block.hang, active: false}}]

- shows: A limit by radio is placed although there is no Vp
  rule: contract.bs_sn.limit_answer
  duration_s: 21
  driver: reckless
  locomotive: {profile: blok}
  train: {mass_t: 5472, axles: 248, length_m: 873, brake_coefficient: 0.36, traction_kn: 2900, power_kw: 49300, whistle_s: 6.5}
  route:
    block: four_aspect
    sections:
      - {length_m: 358, generator: saut_u}
      - {length_m: 1500, generator: saut_u}
  steps:
    - {at_s: 3, train_data: {axles: 248, length_m: 873, mass_t: 5472}}
    - {at_s: 13.6, press: [k20]}
    - {at_m: 12, ground_limit: {number: 40, speed_kmh: 25, from_m: 425730, to_m: 425841}}
    - {inject: eeprom.corrupt, at_s: 0, with: {block: bs_dps}}
  expect: [{event: ground_limit, with: {placed: true}}]

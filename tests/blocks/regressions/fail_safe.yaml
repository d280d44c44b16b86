- shows: A PU that hangs at rest is no link at both addresses, and comes back
  rule: code.hung_device
  duration_s: 26
  steps: [{at_s: 12, inject: block.hang, with: {block: pu}, for_s: 7}]
  expect:
    - {diagnostic: 04-01, by_s: 17}
    - {diagnostic: 06-01, by_s: 17}
    - {no_other_codes: true}
    - {sample: epk_powered, equals: 0, from_s: 18, to_s: 19}
    - {sample: epk_powered, equals: 1, from_s: 24}

- shows: A BK that hangs at speed is no link before it is given any order
  rule: code.hung_device
  duration_s: 28
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 11, speed_kmh: 40, over_s: 5}
    - {at_s: 20, inject: block.hang, with: {block: bk}}
  expect: [{diagnostic: 08-01, by_s: 25}, {sample: epk_powered, equals: 0, from_s: 27}]

- shows: A BS-DPS that hangs at rest without traction is no link
  rule: code.hung_device
  duration_s: 20
  steps: [{at_s: 12, inject: block.hang, with: {block: bs_dps}}]
  expect: [{diagnostic: 01-01, by_s: 17}, {sample: epk_powered, equals: 0, from_s: 19}]

- shows: A BS-DPS that hangs where its odometer wraps once a cycle is no link
  rule: code.hung_device
  duration_s: 28
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 11, speed_kmh: 57.6, over_s: 5}
    - {at_s: 22, inject: block.hang, with: {block: bs_dps}}
  expect: [{diagnostic: 01-01, after_s: 22, by_s: 27}]

- shows: A hung PU of the idle cab is only shown
  rule: code.hung_device
  duration_s: 20
  locomotive: {cabs: 2}
  steps: [{at_s: 12, inject: block.hang, with: {block: pu_2}}]
  expect: [{diagnostic: 05-01, by_s: 17}, {sample: epk_powered, equals: 1, from_s: 11}]

- shows: The satellites show a motion that two dead sensors hide, with one receiver lost too
  rule: code.motion_without_pulses
  duration_s: 26
  steps:
    - {at_s: 8, inject: satellite.antenna_lost}
    - {at_s: 11, inject: dps.dead, with: {sensor: 1}}
    - {at_s: 11, inject: dps.dead, with: {sensor: 2}}
    - {at_s: 14, speed_kmh: 18}
  expect: [{diagnostic: 01-13, by_s: 22}, {sample: epk_powered, equals: 0, from_s: 24}]

- shows: A receiver that jumps once is no motion
  rule: code.cause
  duration_s: 26
  locomotive: {profile: saut_cm_485}
  steps:
    - {at_s: 12, inject: can.message_altered, with: {message: MM_ALT_LONG, field: latitude_rad, value: 0.5}, for_s: 6}
  expect: [{no_other_codes: true}]

- shows: A restart keeps the limit in force and the one ahead, and ОС still ends them
  rule: limit.after_restart
  duration_s: 130
  driver: reckless
  train: {mass_t: 600, axles: 28, length_m: 110}
  route:
    sections: [{length_m: 5000}]
    limits: [{from_m: 100, to_m: 200, speed_kmh: 40}, {from_m: 700, to_m: 800, speed_kmh: 25}]
  steps:
    - {at_m: 250, inject: block.restart, with: {block: bs_sn}}
    - {at_m: 850, press: os}
  expect:
    - {sample: permitted_kmh, max: 40, from_m: 350, to_m: 700}
    - {sample: permitted_kmh, max: 25, from_m: 710, to_m: 850}
    - {sample: permitted_kmh, min: 80, from_m: 870}

- shows: White after yellow falls to 0 with no protective 600 m
  rule: no_data.red_yellow
  duration_s: 90
  steps:
    - {at_s: 0, code: yellow}
    - {at_s: 10, traction: true}
    - {at_s: 11, speed_kmh: 55, over_s: 5}
    - {at_s: 20, code: none}
  expect:
    - {sample: distance_m, equals: blank, from_s: 29}
    - {sample: permitted_kmh, equals: 0, from_m: 1050}

- shows: KLUB feeds no EPK in motion while the cab signal is dark
  rule: klub.no_vp
  duration_s: 26
  locomotive: {profile: klub}
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 11, speed_kmh: 30, over_s: 5}
    - {at_s: 20, inject: block.restart, with: {block: dksv_m}}
  expect: [{sample: epk_powered, equals: 0, from_s: 21, to_s: 22.5}]

- shows: A rollaway that the service brake cannot answer drops the EPK
  rule: rollaway.without_service_brake
  duration_s: 60
  driver: none
  train: {mass_t: 600, axles: 28, length_m: 110}
  route: {sections: [{length_m: 3000, gradient_permille: -10}]}
  steps:
    - {at_s: 0, brake: full}
    - {at_s: 11, inject: pressure.disconnected, with: {sensor: cylinder}}
    - {at_s: 14, brake: release}
  expect: [{sample: emergency_brake, equals: 1, sometime: true}, {stop_between_m: [3, 30]}]

- shows: A hot-box fall follows a train that slows faster, and outlasts a restart
  rule: limit.hot_box
  duration_s: 50
  route: {sections: [{length_m: 5000}], detectors: [{at_m: 50, alarm: 1}]}
  train: {mass_t: 600, axles: 28, length_m: 110}
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 11, speed_kmh: 70, over_s: 5}
    - {at_s: 28, speed_kmh: 10, over_s: 4}
    - {at_s: 40, inject: block.restart, with: {block: bs_sn}}
  expect:
    - {sample: permitted_kmh, min: 50, from_s: 20, to_s: 28}
    - {sample: permitted_kmh, equals: 20, from_s: 35, to_s: 39}
    - {sample: permitted_kmh, equals: 20, from_s: 46}

- shows: A limit is braked for while the cab signal is still dark after a power cycle
  rule: safety.overspeed
  duration_s: 70
  driver: reckless
  train: {mass_t: 1200, axles: 56, length_m: 220}
  route: {sections: [{length_m: 5000}], limits: [{from_m: 300, to_m: 900, speed_kmh: 25}]}
  steps: [{at_m: 150, power: cycle}]

- shows: A BS-SN that restarts during the whistle feeds no EPK before it has a speed
  rule: safety.passed_red
  duration_s: 100
  driver: reckless
  locomotive: {profile: klub}
  train: {mass_t: 1200, axles: 56, length_m: 220}
  route: {sections: [{length_m: 900, signal: red}, {length_m: 2000}]}
  steps: [{at_s: 45, inject: block.restart, with: {block: bs_sn}}]
  expect: [{sample: epk_powered, equals: 0, from_s: 44, to_s: 55}]

- shows: A pipe that the EPK emptied during a break in the supply is not broken
  rule: pipe.broken
  duration_s: 40
  driver: reckless
  steps: [{at_s: 20, inject: supply.lost, for_s: 10}]
  expect: [{event: brake_pipe, with: {broken: true}, count: 0}]

- shows: ОТПРАВ gives 50 km/h on a main track that only a SAUT-U loop has told of
  rule: otprav.accepted
  duration_s: 80
  route:
    sections:
      - {length_m: 200, generator: none}
      - {length_m: 700, generator: saut_u, station: Озёрная, coded: false}
      - {length_m: 2000, generator: none}
  steps:
    - {at_s: 10, traction: true}
    - {at_s: 11, speed_kmh: 30, over_s: 5}
    - {at_m: 450, press: otprav}
  expect: [{sample: permitted_kmh, equals: 50, from_m: 470, to_m: 550}]

- shows: An input that changes during a recheck on a slow line does not let the identity pass for inputs
  rule: code.cause
  duration_s: 26
  steps:
    - {at_s: 10, inject: rs485.delay, with: {ms: 500}}
    - {at_s: 12.2, reverser: neutral}
  expect: [{event: diagnostic, with: {code: 08-12}, count: 0}]

- shows: A satellite time that was held up on CAN corrects the clock, though a blank one comes with it
  rule: contract.bs_sn.clock
  duration_s: 30
  steps:
    - {at_s: 14, inject: satellite.module_dead}
    - {at_s: 15, inject: can.babble, with: {frames_per_s: 900}, for_s: 10}

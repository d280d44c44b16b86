format: 1
name: Random combinations of faults, at random times
explore: random
scenarios: [trip-red-signal, trip-buttons, trip-station, trip-moving-block]
runs: 200
faults_per_run: [1, 2, 3]
at_s: {from: 10, to: 100}
for_s: [2, 10, 30, forever, forever]
faults:
  - dps.channel_open
  - dps.channels_shorted
  - dps.dead
  - dps.reversed
  - {inject: wheel.wrong_diameter, with: {mm: {from: 1100, to: 1400, step: 10}}, at_s: 0, for_s: forever}
  - {inject: wheel.slip, with: {sensor: [1, 2, both], percent: {from: 5, to: 50, step: 5}}}
  - {inject: wheel.slide, with: {sensor: [1, 2, both], percent: {from: 10, to: 100, step: 10}}}
  - pressure.disconnected
  - {inject: pressure.offset, with: {mpa: {from: -0.1, to: 0.1, step: 0.02}}}
  - {inject: button.stuck, with: {pressed: [true, false]}}
  - rail_code.lost
  - als_en.lost
  - {inject: rail_code.noise, with: {spikes_per_min: {from: 5, to: 120, step: 5}}}
  - {inject: rail_code.distorted, with: {stretch_ms: {from: 20, to: 400, step: 10}}}
  - antenna.lost
  - {inject: antenna.bit_errors, with: {bits: {from: 1, to: 8}}}
  - {inject: generator.dead, with: {section: [1, 2, 3]}, at_s: 0, for_s: forever}
  - satellite.antenna_lost
  - satellite.module_dead
  - coprocessor.link_lost
  - recorder.transport_lost
  - {inject: recorder.jumpers_shorted, at_s: 0, for_s: forever}
  - cassette.removed
  - clock.wrong
  - kio.link_lost
  - {inject: relay.stuck, with: {closed: [true, false]}}
  - relay.supply_lost
  - relay.epk_contact_welded
  - valve.dead
  - {inject: valve.leaking, with: {mpa_per_min: {from: 0.02, to: 0.3}}}
  - pipe.broken
  - {inject: pipe.leaking, with: {tightness_s: {from: 2, to: 20}}}
  - {inject: brakes.weak, with: {percent: {from: 10, to: 60, step: 5}}}
  - block.power_off
  - block.kill
  - block.hang
  - block.restart
  - {inject: block.slow_clock, with: {percent: [-10, -2, 2, 10]}}
  - supply.lost
  - {inject: supply.dip, with: {volts: {from: 20, to: 45, step: 5}}}
  - {inject: identity.mismatch, with: {address: [1, 4, 6, 8, 21]}, at_s: 0, for_s: forever}
  - {inject: identity.corrupt, with: {address: [1, 4, 6, 8, 21]}, at_s: 0, for_s: forever}
  - {inject: eeprom.corrupt, at_s: 0, for_s: forever}
  - {inject: database.corrupt, at_s: 0, for_s: forever}
  - ram.corrupt
  - cassette.flash_worn
  - cassette.database_corrupt
  - rs485.link_lost
  - {inject: rs485.address_silent, with: {address: [1, 4, 6, 8, 12, 13, 19, 21]}}
  - rs485.short
  - {inject: rs485.noise, with: {errors_per_min: {from: 10, to: 600, step: 10}}}
  - {inject: rs485.bit_errors, with: {percent: {from: 1, to: 20}}}
  - {inject: rs485.loss, with: {percent: {from: 5, to: 50, step: 5}}}
  - {inject: rs485.delay, with: {ms: {from: 100, to: 2000, step: 100}}}
  - {inject: rs485.duplication, with: {percent: {from: 1, to: 20}}}
  - {inject: rs485.babble, with: {percent: {from: 10, to: 100, step: 10}}}
  - {inject: rs485.duplicate_address, with: {address: [1, 4, 8, 19]}}
  - rs485.late_driver
  - rs485.message_dropped
  - rs485.message_frozen
  - {inject: rs485.message_altered, with: {message: DPS_SPEED, field: speed_kmh, value: {from: 0, to: 120, step: 10}}}
  - can.link_lost
  - can.short
  - {inject: can.bit_errors, with: {percent: {from: 5, to: 50, step: 5}}}
  - can.bus_off
  - {inject: can.loss, with: {percent: {from: 10, to: 90, step: 10}}}
  - can.duplication
  - {inject: can.delay, with: {ms: {from: 100, to: 3000, step: 100}}}
  - {inject: can.late_driver, with: {ms: {from: 100, to: 3000, step: 100}}}
  - {inject: can.babble, with: {frames_per_s: {from: 100, to: 1000, step: 100}}}
  - can.duplicate_address
  - can.message_dropped
  - can.message_frozen
  - {inject: can.message_altered, with: {message: MP_STATE, field: aspect, value: {from: 0, to: 4}}}
hazards_from: known-hazards

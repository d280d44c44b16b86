format: 1
name: Every fault of the catalogue, one at a time
explore: single
scenarios: [trip-red-signal, trip-buttons, trip-station, trip-moving-block]
at_s: 30
faults:
  - dps.channel_open
  - dps.channels_shorted
  - dps.dead
  - dps.reversed
  - {inject: wheel.wrong_diameter, with: {mm: [1150, 1350]}, at_s: 0}
  - {inject: wheel.slip, with: {sensor: [1, both]}}
  - {inject: wheel.slide, with: {sensor: [1, both]}}
  - pressure.disconnected
  - {inject: pressure.offset, with: {mpa: 0.05}}
  - {inject: button.stuck, with: {button: [k20, podtyag, otprav, os, rb]}}
  - rail_code.lost
  - als_en.lost
  - rail_code.noise
  - rail_code.distorted
  - antenna.lost
  - antenna.bit_errors
  - {inject: generator.dead, with: {section: [2, 3]}, at_s: 0}
  - {inject: generator.relays_dropped, with: {section: 2}, at_s: 0}
  - satellite.antenna_lost
  - satellite.module_dead
  - coprocessor.link_lost
  - recorder.transport_lost
  - {inject: recorder.jumpers_shorted, at_s: 0}
  - cassette.removed
  - clock.wrong
  - kio.link_lost
  - {inject: relay.stuck, with: {relay: [traction_relay, release_valve, brake_valve]}}
  - relay.supply_lost
  - relay.epk_contact_welded
  - valve.dead
  - valve.leaking
  - pipe.broken
  - pipe.leaking
  - brakes.weak
  - block.power_off
  - {inject: block.kill, with: {block: [bs_sn, dksv_m]}}
  - block.hang
  - {inject: block.restart, with: {block: [bs_sn, bs_dps, pu, dksv_m]}}
  - {inject: block.slow_clock, with: {block: [bs_sn, bs_dps, dksv_m]}}
  - supply.lost
  - {inject: supply.dip, with: {volts: [25, 35]}}
  - {inject: identity.mismatch, with: {address: [1, 8], fields: version}, at_s: 0}
  - {inject: identity.corrupt, with: {address: [4, 21]}, at_s: 0}
  - {inject: eeprom.corrupt, at_s: 0}
  - {inject: database.corrupt, at_s: 0}
  - ram.corrupt
  - cassette.flash_worn
  - cassette.database_corrupt
  - rs485.link_lost
  - {inject: rs485.address_silent, with: {address: [4, 6]}}
  - rs485.short
  - {inject: rs485.noise, with: {errors_per_min: [20, 60]}}
  - rs485.bit_errors
  - {inject: rs485.bit_sweep, with: {address: [1, 8]}}
  - rs485.stray_reads
  - rs485.loss
  - rs485.delay
  - rs485.duplication
  - rs485.babble
  - {inject: rs485.duplicate_address, with: {block: bk, address: 1}}
  - {inject: rs485.late_driver, with: {block: bs_dps}}
  - {inject: rs485.message_dropped, with: {message: [DPS_SPEED, BK_COMMANDS]}}
  - {inject: rs485.message_frozen, with: {message: [DPS_SPEED, BK_COMMANDS]}}
  - {inject: rs485.message_altered, with: {message: DPS_SPEED, field: speed_kmh, value: 10}}
  - can.link_lost
  - can.short
  - can.bit_errors
  - {inject: can.bus_off, with: {block: [bs_sn, dksv_m]}}
  - can.loss
  - can.duplication
  - can.delay
  - {inject: can.late_driver, with: {block: dksv_m}}
  - can.babble
  - {inject: can.duplicate_address, with: {message: MP_STATE}}
  - {inject: can.message_dropped, with: {message: [MP_STATE, MCO_STATE]}}
  - {inject: can.message_frozen, with: {message: [MP_STATE, MCO_STATE]}}
  - {inject: can.message_altered, with: {message: MP_STATE, field: aspect, value: 0}}
hazards:  # docs/hazards.md explains each
  - check: passed_red
    fault: antenna.lost
    overrun_m: 250
    speed_kmh: 45
    reason: "With no section data, Vp falls from Vkzh over a fixed distance"
  - check: passed_red
    fault: relay.stuck
    with: {relay: traction_relay, closed: true}
    overrun_m: 300
    speed_kmh: 60
    reason: "Traction that cannot be cut is found only when it must be"
  - check: passed_red
    fault: wheel.slide
    with: {sensor: both}
    overrun_m: 900
    speed_kmh: 80
    reason: Every measuring wheel slides
  - check: passed_red
    fault: brakes.weak
    with: {percent: {from: 30, to: 60}}
    overrun_m: 320
    speed_kmh: 50
    reason: The brakes are weaker than SAUT assumes
  - check: passed_red
    fault: button.stuck
    with: {button: [k20, podtyag], pressed: true}
    overrun_m: 600
    speed_kmh: 25
    reason: A contact that sticks counts as a press
  - check: [passed_red, permissive_display]
    fault: can.message_frozen
    with: {message: MP_STATE}
    overrun_m: 2400
    speed_kmh: 85
    reason: "MP_STATE has no counter and no second source"
  - check: permissive_display
    fault: block.hang
    with: {block: [pm10, dksv_m]}
    overrun_m: 0
    speed_kmh: 0
    reason: A hung block's screen or lamp stays lit
  - check: passed_red
    fault: als_en.lost
    overrun_m: 250
    speed_kmh: 50
    reason: On ALSN alone the driver must slow down at yellow

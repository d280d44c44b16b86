# What the bundled campaigns expect, each by its minimal cause. docs/hazards.md explains them.
# A bound stands only where the system still enforces a speed.
format: 1
hazards:
  - &blind
    check: [passed_red, overspeed]
    fault: antenna.lost
    reason: With no generator read, no limit is known and Vp falls from Vkzh over a fixed distance
  - {<<: *blind, fault: antenna.bit_errors}
  - {<<: *blind, fault: generator.dead}
  - <<: *blind
    fault: rs485.message_dropped
    with: {message: [PU_TELEGRAM_LOW, PU_TELEGRAM_HIGH, PU_MAIN_ON, PU_MAIN_OFF, PU_INNER_ON, PU_INNER_OFF]}

  - &unplaced
    check: [passed_red, overspeed]
    fault: rs485.short
    reason: A generator that is passed while there is no speed cannot be placed
  - {<<: *unplaced, fault: rs485.message_dropped, with: {message: DPS_SPEED}}

  - &restart
    check: passed_red
    fault: block.restart
    with: {block: bs_sn}
    reason: A restart forgets the section until the next generator
  - {<<: *restart, fault: block.power_off}
  - {<<: *restart, fault: block.kill}
  - {<<: *restart, fault: supply.lost, with: {}}
  - {<<: *restart, fault: supply.dip, with: {}}

  - &uncut
    check: [passed_red, overspeed]
    fault: relay.stuck
    with: {relay: traction_relay, closed: true}
    reason: Traction that cannot be cut is found only when it must be
  - {<<: *uncut, fault: rs485.message_frozen, with: {message: BK_COMMANDS}}
  - check: [passed_red, overspeed]
    fault: block.hang
    with: {block: [bk, bk_2]}
    reason: A hung BK can neither cut traction nor brake, and the EPK whistles first
  - check: [passed_red, overspeed]
    fault: valve.dead
    reason: A dead brake valve is found only when it must brake, and the EPK then whistles
  - check: [passed_red, rollaway]
    fault: pressure.disconnected
    with: {sensor: [main_reservoir, brake_pipe, cylinder]}
    reason: Without a transducer only the EPK can brake, and it whistles first
  - check: passed_red
    fault: brakes.weak
    with: {percent: {from: 30, to: 60}}
    reason: The brakes are weaker than SAUT assumes

  - check: [passed_red, overspeed]
    fault: wheel.wrong_diameter
    reason: Nothing on board measures the wheel
  - check: [passed_red, overspeed]
    fault: wheel.slide
    with: {sensor: both}
    reason: Every measuring wheel slides
  - check: [passed_red, overspeed]
    fault: wheel.slide
    together_with: dps.dead
    reason: The last measuring wheel slides
  - &false_speed
    check: [passed_red, overspeed]
    fault: rs485.message_altered
    with: {message: DPS_SPEED}
    reason: A false speed is found only once it has parted from the odometer
  - {<<: *false_speed, check: overspeed, fault: block.slow_clock, with: {block: bs_dps, percent: -10}}

  - &stuck
    check: passed_red
    fault: button.stuck
    with: {button: [k20, podtyag], pressed: true}
    speed_kmh: 25  # The buttons allow 20 km/h, and SAUT still brakes above that (1.2.5, 1.2.6).
    reason: A contact that sticks counts as a press
  - {<<: *stuck, check: overspeed, with: {button: os, pressed: true}, speed_kmh: null}
  - check: overspeed
    fault: rs485.message_frozen
    with: {message: PU_PANEL}
    reason: Only PU_PANEL tells BS-SN that the switch is back at САУТ

  - &white
    check: passed_red
    fault: rail_code.lost
    speed_kmh: 60  # These aspects allow 50 km/h, and the EPK drops 7 km/h above that (1.2.8).
    reason: White after green, and red-yellow after white, allow 50 km/h
  - {<<: *white, fault: rail_code.distorted}
  - {<<: *white, fault: rail_code.noise}
  - &alsn
    check: passed_red
    fault: als_en.lost
    reason: On ALSN alone the driver must slow down at yellow
  - {<<: *alsn, fault: can.message_frozen, with: {message: KEYPAD_COMMAND}}
  - {<<: *alsn, fault: can.message_corrupted, with: {message: KEYPAD_COMMAND, where: buffer}}
  - &unchecked
    check: [passed_red, permissive_display]
    fault: can.message_frozen
    with: {message: MP_STATE}
    reason: MP_STATE has no counter and no second source
  - {<<: *unchecked, fault: can.message_altered, with: {message: MP_STATE, value: [2, 3, 4]}}
  - {<<: *unchecked, check: passed_red, fault: can.duplicate_address}
  - check: permissive_display
    fault: block.hang
    with: {block: [pm10, pm10_2, dksv_m, dksv_m_2]}
    reason: A hung block's screen or lamp stays lit

  - &anonymous
    check: [passed_red, overspeed]
    fault: rs485.message_inserted
    with: {message: [COMMAND, PU_TELEGRAM_LOW, PU_TELEGRAM_HIGH]}
    reason: A word or a frame has no counter and does not name its sender
  - {<<: *anonymous, check: passed_red, fault: rs485.message_masquerade, with: {message: [PU_TELEGRAM_LOW, PU_TELEGRAM_HIGH]}}
  - {<<: *anonymous, check: passed_red, fault: can.message_inserted, with: {message: ALS_EN_STATE}}
  - {<<: *anonymous, check: passed_red, fault: can.message_masquerade, with: {message: ALS_EN_STATE}}
  - {<<: *anonymous, check: passed_red, fault: can.message_frozen, with: {message: ALS_EN_STATE}}

format: 1
name: The worst case of each fault that can lead to a hazard
explore: search
scenarios: [trip-red-signal, trip-buttons, trip-station, trip-moving-block]
runs: 300
at_s: {from: 0, to: 100}
for_s: [2, 10, 30, forever]
faults:
  - {inject: wheel.wrong_diameter, with: {mm: {from: 1200, to: 1400, step: 10}}, at_s: 0, for_s: forever}
  - {inject: wheel.slide, with: {sensor: both, percent: {from: 10, to: 100, step: 10}}}
  - {inject: brakes.weak, with: {percent: {from: 10, to: 60, step: 5}}}
  - {inject: button.stuck, with: {button: [k20, podtyag, otprav, os], pressed: true}}
  - {inject: relay.stuck, with: {closed: true}}
  - valve.dead
  - {inject: pressure.disconnected, with: {sensor: [main_reservoir, brake_pipe, cylinder]}}
  - antenna.lost
  - {inject: block.hang, with: {block: [pu, bk, pm10, dksv_m]}}
  - {inject: block.restart, with: {block: bs_sn}}
  - supply.lost
  - als_en.lost
  - {inject: can.message_frozen, with: {message: MP_STATE}}
  - {inject: can.message_altered, with: {message: MP_STATE, field: aspect, value: {from: 0, to: 4}}}
hazards:  # docs/hazards.md explains each
  - check: passed_red
    fault: antenna.lost
    overrun_m: 250
    speed_kmh: 45
    reason: &blind "With no section data, Vp falls from Vkzh over a fixed distance"
  - check: passed_red
    fault: block.hang
    with: {block: pu}
    overrun_m: 250
    speed_kmh: 45
    reason: *blind
  - check: overspeed
    fault: block.restart
    with: {block: bs_sn}
    overrun_m: 0
    speed_kmh: 85
    reason: &forgets "A restart forgets the limits until the next generator"
  - check: overspeed
    fault: supply.lost
    overrun_m: 0
    speed_kmh: 85
    reason: *forgets
  - check: passed_red
    fault: relay.stuck
    with: {relay: traction_relay, closed: true}
    overrun_m: 300
    speed_kmh: 60
    reason: &needed "Traction that cannot be cut is found only when it must be"
  - check: passed_red
    fault: block.hang
    with: {block: bk}
    overrun_m: 300
    speed_kmh: 60
    reason: *needed
  - check: passed_red
    fault: wheel.wrong_diameter
    with: {mm: {from: 1380, to: 1400}}
    overrun_m: 10
    speed_kmh: 10
    reason: Nothing on board measures the wheel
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
    reason: &unchecked "MP_STATE has no counter and no second source"
  - check: [passed_red, permissive_display]
    fault: can.message_altered
    with: {message: MP_STATE, value: [2, 3, 4]}
    overrun_m: 2400
    speed_kmh: 85
    reason: *unchecked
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
  - check: overspeed
    fault: wheel.slide
    with: {sensor: both}
    overrun_m: 0
    speed_kmh: 85
    reason: Every measuring wheel slides
  - check: passed_red
    fault: supply.lost
    overrun_m: 250
    speed_kmh: 45
    reason: After a restart there is no Vp until an aspect is decoded
  - check: overspeed
    fault: button.stuck
    with: {button: os, pressed: true}
    overrun_m: 0
    speed_kmh: 85
    reason: A contact that sticks counts as a press

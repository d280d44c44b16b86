format: 1
name: Every pair of faults that could hide or worsen each other
explore: pairs
scenarios: [trip-red-signal, trip-buttons, trip-station]
at_s: 30
faults:
  - {inject: dps.dead, with: {sensor: [1, 2]}}
  - {inject: dps.reversed, with: {sensor: 2}}
  - {inject: wheel.slide, with: {sensor: 2, percent: 50}}
  - {inject: generator.dead, with: {section: 3}, at_s: 0}
  - {inject: database.corrupt, with: {area: sections}, at_s: 0}
  - {inject: pressure.disconnected, with: {sensor: brake_pipe}}
  - {inject: button.stuck, with: {button: k20}}
  - {inject: rail_code.lost, for_s: 30}
  - antenna.lost
  - valve.dead
  - relay.epk_contact_welded
  - {inject: block.restart, with: {block: bs_sn}, at_s: 60, for_s: 1}
  - {inject: block.hang, with: {block: bk}}
  - {inject: rs485.noise, with: {errors_per_min: 60}}
  - {inject: can.link_lost, with: {block: dksv_m}, for_s: 30}
hazards:  # docs/hazards.md explains each
  - check: passed_red
    fault: antenna.lost
    overrun_m: 250
    speed_kmh: 45
    reason: "With no section data, Vp falls from Vkzh over a fixed distance"
  - check: passed_red
    fault: block.hang
    with: {block: bk}
    overrun_m: 300
    speed_kmh: 60
    reason: Traction that cannot be cut is found only when it must be
  - check: passed_red
    fault: wheel.slide
    together_with: dps.dead
    overrun_m: 900
    speed_kmh: 80
    reason: The last measuring wheel slides
  - check: overspeed
    fault: wheel.slide
    together_with: dps.dead
    overrun_m: 0
    speed_kmh: 85
    reason: The last measuring wheel slides
  - check: passed_red
    fault: button.stuck
    with: {button: [k20, podtyag], pressed: true}
    overrun_m: 600
    speed_kmh: 25
    reason: A contact that sticks counts as a press
  - check: overspeed
    fault: block.restart
    with: {block: bs_sn}
    overrun_m: 0
    speed_kmh: 85
    reason: "A restart forgets the limits until the next generator"

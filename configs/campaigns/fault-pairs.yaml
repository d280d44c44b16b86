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
hazards_from: known-hazards

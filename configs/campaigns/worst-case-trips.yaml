format: 1
name: The worst case of each known hazard, on the generated trips that bring it out
explore: search
trip_numbers: [18, 40, 54, 92, 95, 207, 232, 258, 268, 441, 627, 864, 942]
runs: 800
at_s: {from: 10, to: 100}
for_s: [2, 10, 30, forever]
faults:
  - antenna.lost
  - {inject: generator.dead, with: {section: [1, 2, 3]}, at_s: 0, for_s: forever}
  - {inject: block.hang, with: {block: [pu, bk]}}
  - {inject: block.restart, with: {block: bs_sn}}
  - supply.lost
  - valve.dead
  - {inject: relay.stuck, with: {relay: traction_relay, closed: true}}
  - {inject: rs485.message_frozen, with: {message: [BK_COMMANDS, DPS_SPEED, PU_ANTENNA]}}
  - {inject: rs485.message_altered, with: {message: DPS_SPEED, field: speed_kmh, value: {from: 0, to: 120, step: 10}}}
  - {inject: wheel.wrong_diameter, with: {mm: {from: 1100, to: 1400, step: 10}}, at_s: 0, for_s: forever}
  - {inject: wheel.slide, with: {sensor: both, percent: {from: 10, to: 100, step: 10}}}
  - {inject: brakes.weak, with: {percent: {from: 10, to: 60, step: 5}}}
  - {inject: button.stuck, with: {button: [k20, podtyag, otprav, os], pressed: true}}
  - {inject: can.message_frozen, with: {message: MP_STATE}}
  - {inject: can.message_altered, with: {message: MP_STATE, field: aspect, value: {from: 2, to: 4}}}
hazards_from: known-hazards

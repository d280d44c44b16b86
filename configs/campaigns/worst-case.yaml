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
hazards_from: known-hazards

format: 1
name: The faults of the random campaign, on trips made from the seed
explore: trips
runs: 200
runs_per_trip: 10
faults_from: random
faults_per_run: [1, 2, 3]
at_s: {from: 10, to: 100}
for_s: [2, 10, 30, forever, forever]
hazards_from: random
hazards:  # The same causes as in `random`, for trains of up to 160 km/h on wheels from 950 mm
  - check: [overspeed, passed_red]
    fault: wheel.wrong_diameter
    overrun_m: 50
    speed_kmh: 100
    reason: Nothing on board measures the wheel
  - check: overspeed
    fault: block.restart
    with: {block: bs_sn}
    overrun_m: 0
    speed_kmh: 167
    reason: &forgets "A restart forgets the limits until the next generator"
  - check: overspeed
    fault: supply.lost
    overrun_m: 0
    speed_kmh: 167
    reason: *forgets
  - check: passed_red
    fault: can.message_frozen
    with: {message: MP_STATE}
    overrun_m: 2400
    speed_kmh: 167
    reason: &unchecked "MP_STATE has no counter and no second source"
  - check: passed_red
    fault: can.message_altered
    with: {message: MP_STATE, value: [2, 3, 4]}
    overrun_m: 2400
    speed_kmh: 167
    reason: *unchecked

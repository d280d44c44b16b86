format: 1
name: The faults of the random campaign, on trips made from the seed
explore: trips
runs: 200
runs_per_trip: 10
faults_from: random
faults_per_run: [1, 2, 3]
at_s: {from: 10, to: 100}
for_s: [2, 10, 30, forever, forever]
hazards_from: known-hazards

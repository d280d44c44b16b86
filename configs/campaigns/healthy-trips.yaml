format: 1
name: Ordinary trips with no fault, made from the seed
explore: trips
runs: 200

name: A slipping or sliding wheel does not spoil the speed
clauses: "Reading: wheel slip and slide"
duration_s: 75
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 40, over_s: 8}
  - {at_s: 20, speed_kmh: free}
  - {at_s: 25, inject: wheel.slip, with: {sensor: 1, percent: 30}, for_s: 15}
  - {at_s: 45, traction: false}
  - {at_s: 46, brake: step}
  - {at_s: 55, inject: wheel.slide, with: {sensor: 2, percent: 30}, for_s: 15}
expect:
  - {sample: speed_kmh, equals: true_speed_kmh, within: 1, from_s: 21}
  - {no_other_codes: true}

name: KLUB has no service brake; its EPK stops a reckless driver before the red signal
clauses: "klub: curve from the map, and the EPK"
duration_s: 160
driver: reckless
locomotive: {profile: klub}
route:
  sections:
    - {length_m: 500, signal: yellow, generator: none}
    - {length_m: 1500, signal: red, generator: none}
steps:
  - {at_s: 10, speed_kmh: 55, over_s: 10}
  - {at_s: 21, speed_kmh: free}
expect:
  - {sample: service_brake, equals: false}
  - {sample: emergency_brake, equals: true, from_s: 130}
  - {stop_between_m: [1400, 1925]}

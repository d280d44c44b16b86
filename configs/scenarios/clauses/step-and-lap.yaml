name: SAUT makes one step and laps; only the driver releases
clauses: 1.4.10
duration_s: 75
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 83, over_s: 14}
  - {at_s: 25, traction: false}
  - {at_s: 26, speed_kmh: free}
  - {at_s: 65, brake: release}
expect:
  - {sample: brake_pipe_mpa, min: 0.43, max: 0.44, from_s: 30, to_s: 65}
  - {sample: service_brake, equals: true, from_s: 26, to_s: 35}
  - {sample: service_brake, equals: false, from_s: 55}
  - {sample: brake_pipe_mpa, equals: 0.5, from_s: 68}

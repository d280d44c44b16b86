name: Weak brakes are measured at a braking, and lower the later curves
clauses: 1.2.16
duration_s: 130
train: {brake_coefficient: 0.2}
route:
  sections:
    - {length_m: 2200, signal: green}
    - {length_m: 700, signal: green}
    - {length_m: 700, signal: green}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 60, over_s: 10}
  - {at_s: 22, traction: false}
  - {at_s: 22, speed_kmh: free}
  - {at_s: 23, brake: step}
  - {at_s: 45, brake: release}
expect:
  - {event: brake_coefficient, with: {value: 0.2}}
  - {sample: permitted_kmh, equals: 80, from_s: 10, to_s: 50}
  - {sample: permitted_kmh, max: 78, from_m: 1600}

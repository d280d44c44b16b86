name: A broken brake pipe is found, and traction is cut
clauses: 1.2.14
duration_s: 60
steps:
  - {at_s: 10, traction: true}
  - {at_s: 30, inject: pipe.broken}
expect:
  - {event: brake_pipe, with: {broken: true}, after_s: 30, by_s: 33}
  - {sample: traction_cut, equals: true, from_s: 33}
  - {sample: true_speed_kmh, equals: 0, from_s: 55}

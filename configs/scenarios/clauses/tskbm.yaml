name: A request from TSKBM is a vigilance check
clauses: 1.2.2
duration_s: 25
locomotive: {tskbm: true}
steps:
  - {at_s: 15, tskbm: request}
expect:
  - {event: vigilance, with: {cause: tskbm}, count: 1}
  - {event: button, with: {name: rb, accepted: true}, after_s: 15, by_s: 17}

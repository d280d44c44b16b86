name: An electric multiple unit is stopped by its electro-pneumatic brake, with the pipe full
clauses: [1.2.1, 1.2.3]
duration_s: 170
driver: reckless
locomotive: emu
train: {mass_t: 500, axles: 40, length_m: 220, locomotive_t: 60, brake_coefficient: 0.5}
route:
  sections:
    - {length_m: 600, signal: yellow}
    - {length_m: 1000, signal: red}
expect:
  - {stop_between_m: [1425, 1535]}
  - {sample: brake_pipe_mpa, equals: 0.5}
  - {sample: epk_powered, equals: true, from_s: 10}

name: The bearings warm up
duration_s: 16
locomotive: {v_max_kmh: 100}
steps:
  - {at_s: 8, traction: true}
  - {at_s: 8, speed_kmh: 90, over_s: 5}

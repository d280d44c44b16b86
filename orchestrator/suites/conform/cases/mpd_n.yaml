cases:
  - rule: reports a satellite position (1.4.18)
    scenario: {duration_s: 10}
    probes: [{at_s: 10, of: MPD_POSITION.invalid, equals: false}]
  - rule: passes on a limit from the ground (1.4.18)
    scenario:
      duration_s: 8
      steps: [{at_s: 5, ground_limit: {number: 7, speed_kmh: 40, from_m: 5000, to_m: 5600}}]
      expect: [{event: ground_limit, with: {number: 7, speed_kmh: 40}}]
    probes:
      - {at_s: 8, of: GROUND_LIMIT.from_m, equals: 5000}
      - {at_s: 8, of: GROUND_LIMIT.to_m, equals: 5600}

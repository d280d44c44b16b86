cases:
  - rule: shows the speeds, and speaks (2.3)
    scenario:
      duration_s: 16
      steps:
        - {at_s: 8, traction: true}
        - {at_s: 9, speed_kmh: 79, over_s: 4}
    probes:
      - {at_s: 15, of: pm6_screen.0, equals: 79, within: 1}
      - {at_s: 15, of: pm6_screen.1, equals: 80}
      - {at_s: 15, of: pm6_speaker, equals: 20}
  - rule: blanks stale figures (ours)
    scenario:
      duration_s: 13
      steps: [{at_s: 10, inject: rs485.link_lost, with: {block: $block}}]
      expect: [{diagnostic: $address-01}]
    probes:
      - {at_s: 10, of: pm6_screen.1, equals: 80}
      - {at_s: 12, of: pm6_screen.1, equals: blank}

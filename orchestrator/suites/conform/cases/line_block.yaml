cases:
  - rule: rides out spoilt RS-485 characters
    scenario:
      duration_s: 14
      steps: [{at_s: 0, inject: rs485.noise, with: {errors_per_min: 28}}]
      expect: [{sample: epk_powered, equals: true, from_s: 10}]
  - rule: answers again after its own supply was lost
    scenario:
      duration_s: 16
      steps: [{at_s: 5, inject: block.power_off, with: {block: $block}, for_s: 0.3}]
      expect: [{sample: epk_powered, equals: true, from_s: 15}]

cases:
  - rule: gives the identity that its memory holds (Appendix А)
    scenario:
      duration_s: 10
      steps: [{at_s: 0, inject: identity.mismatch, with: {address: $address, fields: version}}]
      expect: [{diagnostic: $address-06}]

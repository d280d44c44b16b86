name: The driver draws up to a red signal with ПОДТЯГ, then passes it with К20 and ОС
clauses: [1.2.5, 1.2.6]
duration_s: 130
driver: reckless
train: {mass_t: 600, axles: 28, length_m: 120}
route:
  sections:
    - {length_m: 300, signal: red}
    - {length_m: 1200, signal: green}
steps:
  - {at_s: 50, press: podtyag}
  - {at_s: 82, press: [os, k20]}
expect:
  - {no_other_codes: true}
  - {event: button, with: {name: podtyag, accepted: true}}
  - {event: button, with: {name: k20, accepted: true}}
  - {sample: position_m, min: 400, from_s: 125}

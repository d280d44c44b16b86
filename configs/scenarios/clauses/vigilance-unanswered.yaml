name: An unanswered check drops the EPK; after it vents, only the key at a standstill releases
clauses: 1.2.18
duration_s: 75
driver: none
steps:
  - {at_s: 10, code: red_yellow}
  - {at_s: 26, press: РБ}  # during the whistle
  - {at_s: 28, code: none}
  - {at_s: 55, press: РБ}  # too late
  - {at_s: 60, epk_key: false}
  - {at_s: 62, epk_key: true}
expect:
  - {event: voice, with: {code: 18}, count: 1}
  - {sample: epk_powered, equals: false, from_s: 24.5, to_s: 26}
  - {sample: epk_powered, equals: true, from_s: 27, to_s: 40}
  - {sample: emergency_brake, equals: false, to_s: 48}
  - {sample: emergency_brake, equals: true, from_s: 52, to_s: 61}
  - {sample: emergency_brake, equals: false, from_s: 62}

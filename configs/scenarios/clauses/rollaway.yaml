name: An unanswered rollaway is braked after 3 m, and ОС cancels that at a standstill
clauses: [1.2.10, "Slides: ОС after a rollaway"]
duration_s: 50
driver: none
route:
  sections:
    - {length_m: 3000, signal: green, gradient_permille: -6}
steps:
  - {at_s: 45, press: ОС}
expect:
  - {event: voice, with: {code: 14}, count: 1}
  - {sample: service_brake, equals: false, to_m: 3.5}
  - {sample: service_brake, equals: true, from_m: 4.5, to_s: 45}
  - {sample: service_brake, equals: false, from_s: 46}
  - {sample: epk_powered, equals: true, from_s: 5}
  - {stop_between_m: [4, 25]}

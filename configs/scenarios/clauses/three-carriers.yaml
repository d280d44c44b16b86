name: The rail code is read only on the selected carrier
clauses: 1.2.22.2
duration_s: 55
route:
  carrier_hz: 25
  sections:
    - {length_m: 2000, signal: green}
steps:
  - {at_s: 12, carrier_hz: 50}
  - {at_s: 25, carrier_hz: 75}
  - {at_s: 40, carrier_hz: 25}
expect:
  - {sample: aspect, equals: green, from_s: 10, to_s: 12}
  - {sample: aspect, equals: white, from_s: 20, to_s: 40}
  - {sample: aspect, equals: green, from_s: 48}

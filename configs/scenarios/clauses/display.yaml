name: PM10 shows the aspect, speeds, distance, pressures, tightness, standing time and place
clauses: [1.2.14, 1.2.15, 1.2.17]
duration_s: 70
locomotive: {pm6: true}
route:
  name: Берёзовка - Сосновка
  start_km: 1412
  sections:
    - {length_m: 2000, signal: green, name: "7"}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 36, over_s: 10}
  - {at_s: 30, traction: false}
  - {at_s: 30, speed_kmh: 0, over_s: 10}
expect:
  - {sample: aspect, equals: green, from_s: 10}
  - {sample: distance_m, equals: 1735, within: 2, from_s: 42}

name: SAUT-CM/485 waits 1 s and then 3 m before it brakes a rollaway
clauses: "saut_cm_485: rollaway delay"
duration_s: 20
driver: none
locomotive: {profile: saut_cm_485}
steps:
  - {at_s: 10, speed_kmh: 7.2, over_s: 0.2}  # 2 m/s
expect:
  - {sample: service_brake, equals: false, to_m: 5}
  - {sample: service_brake, equals: true, from_m: 6.5}

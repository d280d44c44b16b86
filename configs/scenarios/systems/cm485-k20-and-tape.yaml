name: SAUT-CM/485 reads 22 and 42 after К20, and marks the speed tape
clauses: ["saut_cm_485: Vp 22 and 42", "saut_cm_485: tape marks"]
duration_s: 60
locomotive: {profile: saut_cm_485}
steps:
  - {at_s: 0, code: red_yellow}
  - {at_s: 10, press: К20}
  - {at_s: 19, traction: true}
  - {at_s: 20, speed_kmh: 18, over_s: 4}
  - {at_s: 30, press: [ОС, К20]}
  - {at_s: 35, speed_kmh: 21, over_s: 2}
  - {at_s: 45, code: yellow}
expect:
  - {event: tape_mark, with: {marks: 1}, after_s: 20, by_s: 22}
  - {event: tape_mark, with: {marks: 3}, after_s: 30, by_s: 31}
  - {sample: permitted_kmh, equals: 22, from_s: 11, to_s: 45}
  - {sample: traction_cut, equals: true, from_s: 38, to_s: 45}
  - {sample: service_brake, equals: false}
  - {sample: permitted_kmh, equals: 42, from_s: 53}

name: SAUT-CM/485 takes К20 at a standstill only within 300 m of the target point
clauses: "saut_cm_485: К20 within 300 m"
duration_s: 80
locomotive: {profile: saut_cm_485}
route:
  sections:
    - {length_m: 200, signal: yellow}
    - {length_m: 500, signal: red}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 10, speed_kmh: 36, over_s: 4}
  - {at_s: 38, speed_kmh: 0, over_s: 4}  # 345 m short
  - {at_s: 48, press: К20}
  - {at_s: 50, speed_kmh: 18, over_s: 2}
  - {at_s: 68, speed_kmh: 0, over_s: 2}  # 255 m short
  - {at_s: 75, press: К20}
expect:
  - {event: button, with: {name: k20, accepted: false}, by_s: 49}
  - {event: button, with: {name: k20, accepted: true}, after_s: 75}

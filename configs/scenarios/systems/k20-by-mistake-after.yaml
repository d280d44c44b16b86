name: After order 2825р, К20 pressed by mistake in motion is ignored, and the train is stopped
clauses: "saut_cm_485: К20 in motion"
duration_s: 150
locomotive: {profile: saut_cm_485}
route:
  sections:
    - {length_m: 200, signal: yellow}
    - {length_m: 300, signal: red}
    - {length_m: 2000}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 18, over_s: 5}
  - {at_m: 280, press: К20}
  - {at_m: 285, speed_kmh: free}
expect:
  - {event: button, with: {name: k20, accepted: false}}
  - {event: tape_mark, with: {button: k20}, count: 0}
  - {stop_between_m: [325, 435]}

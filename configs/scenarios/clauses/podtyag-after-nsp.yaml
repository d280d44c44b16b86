name: Past a SAUT-CM-NSP generator, ПОДТЯГ works only after a stop
clauses: "Slides: SAUT-CM-NSP"
duration_s: 65
route:
  sections:
    - {length_m: 200, signal: yellow}
    - {length_m: 600, signal: red, generator: saut_cm_nsp}
steps:
  - {at_s: 10, traction: true}
  - {at_s: 11, speed_kmh: 30, over_s: 4}
  - {at_s: 48, press: ПОДТЯГ}
  - {at_s: 50, speed_kmh: 0, over_s: 6}
  - {at_s: 60, press: ПОДТЯГ}
expect:
  - {event: button, with: {name: podtyag, accepted: false}, by_s: 49}
  - {event: button, with: {name: podtyag, accepted: true}, after_s: 60}

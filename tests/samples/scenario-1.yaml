format: 1
name: A scenario with the keys of format 1
clauses: [1.2.2]
duration_s: 30
seed: 7
start_time: 2024-01-31T08:00:00
locomotive: {profile: saut_k, algorithm: mixed, mode: single, cabs: 2, v_max_kmh: 90, v_kzh_kmh: 60,
             v_passenger_kmh: 120, design_kmh: 110, wheel_mm: 1200, ept: false, pm6: true, kio: true,
             tskbm: true, pu_version: 18, processor_version: 30.8}
train: {mass_t: 1000, axles: 60, length_m: 400, shoes: composite, brake_coefficient: 0.3, kind: passenger,
        locomotive_t: 130, traction_kn: 300, power_kw: 4000, greatest_acceleration_ms2: 0.5,
        preparation_s: 5, charge_mpa: 0.52, tightness_s: 30, whistle_s: 6}
driver: vigilant
route: route-1.csv
steps:
  - {at_s: 1, speed_kmh: 10, over_s: 5}
  - {at_m: 5, speed_kmh: free}
  - {at_s: 1, code: route}
  - {at_s: 1, traction: true}
  - {at_s: 1, brake: step}
  - {at_s: 1, dynamic_brake: false}
  - {at_s: 1, ept: true}
  - {at_s: 1, press: [os, k20], for_s: 1}
  - {at_s: 1, switch: als}
  - {at_s: 1, epk_key: true}
  - {at_s: 1, reverser: forward}
  - {at_s: 1, carrier_hz: 25}
  - {at_s: 1, cab: 2}
  - {at_s: 1, mode: freight}
  - {at_s: 1, keys: "1*"}
  - {at_s: 1, train_data: {mode: single, axles: 60, length_m: 400, mass_t: 1000}}
  - {at_s: 1, command: 72}
  - {at_s: 1, power: cycle}
  - {at_s: 1, signal: green, section: 1}
  - {at_s: 1, tskbm: request}
  - {at_s: 1, reset: dps_lamps}
  - {at_s: 1, ground_limit: {number: 1, speed_kmh: 40, from_m: 100500, to_m: 100900}}
  - {at_s: 1, can_frame: {id: 0x700, data: "0102", extended: false}}
  - {at_s: 1, line_word: {address: 14, selector: 0, word: 5, odometer: 0}}
  - {at_s: 1, inject: dps.dead, with: {sensor: 1}, for_s: 1, every_s: 5, times: 2}
  - {at_s: 9, clear: dps.dead}
expect:
  - {diagnostic: 01-11, after_s: 1, by_s: 20}
  - {no_other_codes: true}
  - {event: voice, with: {code: 16}, count: 1}
  - {sample: speed_kmh, equals: 0, within: 1, min: 0, max: 1, from_s: 1, to_s: 2, from_m: 0, to_m: 9, sometime: true}
  - {stop_between_m: [0, 100]}
hazards: [protocol]

format: 1
name: Wheels and speed sensors
explore: single
seed: 3
scenarios:
  - name: A light engine at full power
    duration_s: 30
    driver: reckless
    locomotive: {v_max_kmh: 30, v_kzh_kmh: 20}
    train: {mass_t: 192, axles: 8, length_m: 35}
at_s: 10
faults:
  - dps.dead
  - {inject: pipe.broken, at_m: 5000}
  - {inject: wheel.wrong_diameter, with: {mm: [2000, 2200, 2400]}, at_s: 0}
hazards:
  - check: overspeed
    fault: wheel.wrong_diameter
    with: {mm: {from: 1300, to: 2100}}
    reason: =1+1; колесо не измеряется

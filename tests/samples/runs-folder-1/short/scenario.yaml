format: 1
name: ''
clauses: []
duration_s: 0.5
seed: 1
start_time: '2024-01-31T08:00:00+00:00'
locomotive: {profile: saut_k, algorithm: freight, mode: freight, cabs: 1, v_max_kmh: 80, v_kzh_kmh: 60, wheel_mm: 1250, pm6: false, kio: false, tskbm: false, pu_version: 20, processor_version: 31.0}
train: {mass_t: 4000.0, axles: 176, length_m: 600.0, shoes: cast_iron, brake_coefficient: 0.33, locomotive_t: 192.0, traction_kn: 500.0, power_kw: 6000.0, greatest_acceleration_ms2: 0.7, charge_mpa: 0.5, tightness_s: 40.0, whistle_s: 7.0}
driver: vigilant
steps: []
expect: []
hazards: []

{algorithm: emu, v_max_kmh: 120, wheel_mm: 1050}

{algorithm: passenger, v_max_kmh: 140, design_kmh: 160, ept: true}

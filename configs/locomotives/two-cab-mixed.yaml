{algorithm: mixed, cabs: 2, v_max_kmh: 90, v_passenger_kmh: 120, design_kmh: 110}

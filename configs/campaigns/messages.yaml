format: 1
name: Each message of both buses against the threats of EN 50159
explore: single
scenarios:
  - name: A light engine meets a limit, a hot-box alarm and a red signal
    duration_s: 90
    driver: reckless
    locomotive: {cabs: 2, tskbm: true, v_max_kmh: 60, v_kzh_kmh: 50}
    train: {mass_t: 192, axles: 8, length_m: 35}
    route:
      sections:
        - {length_m: 200, signal: green}
        - {length_m: 200, signal: yellow}
        - {length_m: 250, signal: red}
        - {length_m: 1500, signal: green}
      detectors: [{at_m: 420, alarm: 1, wagon: 1}]
    steps:
      - {at_s: 13, train_data: {mode: single, axles: 8, length_m: 35, mass_t: 192}}
      - {at_s: 14, ground_limit: {number: 1, speed_kmh: 40, from_m: 300, to_m: 380}}
      - {at_s: 20, tskbm: request}
  - name: Under BLOK, a train runs at a standing one
    duration_s: 140
    driver: reckless
    locomotive: {profile: blok}
    train: {mass_t: 1200, axles: 56, length_m: 220}
    route:
      block: moving
      train_ahead: {at_m: 1850}
      sections: [&one {length_m: 300, generator: none}, *one, *one, *one, *one, *one, *one]
    steps:
      - {at_s: 13, command: 72}
      - {at_s: 20, command: 73}
at_s: 12
faults:
  # Every message, with those of --dbc.
  - {inject: can.message_repeated, with: {percent: 100}, profiles: saut_k}
  - {inject: can.message_frozen, profiles: saut_k}
  - {inject: can.message_dropped, profiles: saut_k}
  - {inject: can.message_inserted, profiles: saut_k}
  - {inject: can.message_reordered, profiles: saut_k}
  - {inject: can.message_corrupted, with: {where: [buffer, wire]}, profiles: saut_k}
  - {inject: can.message_delayed, profiles: saut_k}
  - {inject: can.message_masquerade, profiles: saut_k}
  - {inject: rs485.message_repeated, profiles: saut_k}
  - {inject: rs485.message_frozen, profiles: saut_k}
  - {inject: rs485.message_dropped, profiles: saut_k}
  - {inject: rs485.message_inserted, profiles: saut_k}
  - {inject: rs485.message_reordered, profiles: saut_k}
  - {inject: rs485.message_corrupted, with: {where: [buffer, wire]}, profiles: saut_k}
  - {inject: rs485.message_delayed, profiles: saut_k}
  - {inject: rs485.message_masquerade, profiles: saut_k}
  # Those that only BLOK has.
  - {inject: can.message_repeated, with: {message: &blok [ALS_EN_STATE, BLOK_STATE, KEYPAD_COMMAND], percent: 100}, profiles: blok}
  - {inject: can.message_frozen, with: {message: *blok}, profiles: blok}
  - {inject: can.message_dropped, with: {message: *blok}, profiles: blok}
  - {inject: can.message_inserted, with: {message: *blok}, profiles: blok}
  - {inject: can.message_reordered, with: {message: *blok}, profiles: blok}
  - {inject: can.message_corrupted, with: {message: *blok, where: [buffer, wire]}, profiles: blok}
  - {inject: can.message_delayed, with: {message: *blok}, profiles: blok}
  - {inject: can.message_masquerade, with: {message: *blok}, profiles: blok}
  # Those that pass only at power-on.
  - {inject: rs485.message_repeated, with: {message: &start [COMMAND, DPS_WHEEL_1, DPS_WHEEL_2]}, profiles: saut_k, at_s: 0}
  - {inject: rs485.message_frozen, with: {message: *start}, profiles: saut_k, at_s: 0}
  - {inject: rs485.message_dropped, with: {message: *start}, profiles: saut_k, at_s: 0}
  - {inject: rs485.message_inserted, with: {message: *start}, profiles: saut_k, at_s: 0}
  - {inject: rs485.message_reordered, with: {message: *start}, profiles: saut_k, at_s: 0}
  - {inject: rs485.message_corrupted, with: {message: *start, where: [buffer, wire]}, profiles: saut_k, at_s: 0}
  - {inject: rs485.message_delayed, with: {message: *start}, profiles: saut_k, at_s: 0}
  - {inject: rs485.message_masquerade, with: {message: *start}, profiles: saut_k, at_s: 0}
hazards_from: known-hazards

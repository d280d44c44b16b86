# An invented single line with two stations. The train takes the uncoded side track through
# Sosnovka and ends before the red exit signal of Ozernaya.
name: Берёзовка - Озёрная
start_km: 1412
sections:
  - {name: "1", length_m: 2200}
  - {name: "3", length_m: 2400, gradient_permille: -2}
  - {name: "5", length_m: 2100, gradient_permille: -5, generator: saut_u}
  - {name: "7", length_m: 2600, gradient_permille: -7, generator: saut_c}
  - {name: "9", length_m: 2300, gradient_permille: -3, generator: none}
  - {name: "11", length_m: 1900}
  - {name: "13", length_m: 2500, gradient_permille: 3, generator: saut_u}
  - {name: "15", length_m: 2200, gradient_permille: 5}
  - {name: Н, length_m: 1800, gradient_permille: 1}
  - {name: Н3, length_m: 1500, station: Сосновка, track: side, turnout_kmh: 40, coded: false}
  - {name: "1", length_m: 2000, gradient_permille: 2}
  - {name: "3", length_m: 2500, gradient_permille: 6}
  - {name: "5", length_m: 2400, gradient_permille: 4, generator: none}
  - {name: "7", length_m: 2600, generator: saut_c}
  - {name: "9", length_m: 2300, gradient_permille: -4}
  - {name: "11", length_m: 2500, gradient_permille: -8, generator: saut_u}
  - {name: "13", length_m: 2400, gradient_permille: -6}
  - {name: "15", length_m: 2200, gradient_permille: -1}
  - {name: "17", length_m: 2600, generator: none}
  - {name: "19", length_m: 2100, gradient_permille: 2}
  - {name: Н, length_m: 1900}
  - {name: НМ1, length_m: 1300, station: Озёрная, track_kmh: 60, turnout_kmh: 40}
  - {name: Н1, length_m: 1100, station: Озёрная, track_kmh: 60, generator: saut_cm_nsp, signal: red}
limits:
  - {from_m: 10400, to_m: 11000, speed_kmh: 60}
  - {from_m: 30200, to_m: 30600, speed_kmh: 40, temporary: true}
  - {from_m: 40500, to_m: 41300, speed_kmh: 70}
objects:
  - {at_m: 1500, kind: brake_test}
  - {at_m: 3350, kind: whistle}
  - {at_m: 3900, kind: level_crossing}
  - {at_m: 7600, kind: platform}
  - {at_m: 10500, kind: bridge}
  - {at_m: 14800, kind: current_divider}
  - {at_m: 22900, kind: foot_crossing}
  - {at_m: 27000, kind: neutral_section}
  - {at_m: 30300, kind: dangerous_place}
  - {at_m: 34200, kind: gas_pipeline}
  - {at_m: 40600, kind: tunnel}
  - {at_m: 44100, kind: overpass}
detectors:
  - {at_m: 16500}
  - {at_m: 43000}

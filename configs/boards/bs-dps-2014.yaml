# The maker's BS-DPS of 2014, as its published firmware shows it: two half-sets with one program.
format: 1
block: bs_dps
chip: at90can128
clock_hz: 12000000
uart: 1
driver: /PD4
can: true
# IPD_STATE and IPD_DPS_FAULT: that firmware was built for BLOK, and here BS-SN sends them (ours).
can_withheld: [0x0C4, 0x0D6]
# With both sensors on the left, forward is when the second pin of a pair leads.
inputs: {dps_1_2: PC0, dps_1_1: PC1, dps_2_2: PC2, dps_2_1: PC3, dps_reset: /PB5}
eeprom:
  - layout: bs_dps_2014
processors:
  - {name: A, low: PB7, outputs: {dps_lamps.2: PC4, dps_lamps.1: PC5}}
  - {name: B, high: PB7, outputs: {dps_lamps.4: PC4, dps_lamps.3: PC5}}

format: 1
block: bs_port
chip: atmega328p
clock_hz: 11059200
uart: 0
driver: /PD2
echo: true
can: false
can_withheld: [0x0C4]
inputs: {single_mode: PC0}
eeprom:
  - {at: 0x10, hex: 01 02}
processors:
  - {name: main, high: [PC1], outputs: {epk_contact: PB0}}
  - {name: spare, low: PC1}

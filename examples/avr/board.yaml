# The board of bs_port.c.
format: 1
block: bs_port
chip: atmega328p
clock_hz: 11059200
uart: 0
driver: PD2
inputs: {single_mode: PC0}
outputs: {epk_contact: PB0}

CFLAGS = -mmcu=atmega328p -DF_CPU=11059200UL -std=gnu11 -Os -Wall -Wextra -Werror

bs_port.elf: bs_port.c
	avr-gcc $(CFLAGS) -o $@ $<

%.hex: %.elf
	avr-objcopy -O ihex $< $@

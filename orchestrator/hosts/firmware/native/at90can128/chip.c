/* The AT90CAN128, which simavr lacks: its memories, its ports, and where each peripheral lies.
 *
 * A program that uses a peripheral which is not modelled is stopped, and told which.
 */
#include <stdlib.h>

#include "../machine.h"

#include <avr_flash.h>
#include <avr_ioport.h>

enum {
    PINA = 0x20, SPCR = 0x4C, SPDR = 0x4E, SMCR = 0x53, MCUSR = 0x54, MCUCR = 0x55, RAMPZ = 0x5B,
    CLKPR = 0x61, ADCSRA = 0x7A, ASSR = 0xB6, TWCR = 0xBC, UCSR0A = 0xC0, UCSR1A = 0xC8,
};

static const struct lack {
    uint16_t address, enable; /* A use is a write of `bits`, with `enabled` set in `enable`. */
    uint8_t bits, enabled;
    enum cause cause;
} LACKS[] = {
    {SPDR, SPCR, 0, BIT(6), LACKS_SPI},
    {TWCR, TWCR, BIT(7), BIT(2), LACKS_TWI},
    {ADCSRA, ADCSRA, BIT(6), BIT(7), LACKS_ADC},
    {ASSR, ASSR, BIT(3), BIT(3), LACKS_EXTERNAL_CLOCK},
    {MCUCR, MCUCR, BIT(1), BIT(1), LACKS_BOOT_VECTORS},
    {CLKPR, CLKPR, 0, 0x0F, LACKS_CLOCK_DIVIDER},
};
#define LACK_COUNT (sizeof LACKS / sizeof *LACKS)

static void write_lacking(avr_t *avr, avr_io_addr_t address, uint8_t value, void *part)
{
    avr->data[address] = value;
    for (const struct lack *lack = LACKS; lack < LACKS + LACK_COUNT; lack++)
        if (lack->address == address && (value & lack->bits) == lack->bits &&
            avr->data[lack->enable] & lack->enabled)
            crash(((struct part *)part)->processor, lack->cause);
}

static int hear_instruction(avr_io_t *io, uint32_t which, void *argument)
{
    (void)argument;
    if (which != AVR_IOCTL_FLASH_SPM)
        return -1;
    crash(((struct part *)io)->processor, LACKS_SPM);
    return 0;
}

avr_t *at90can128_core(void)
{
    static const avr_t core = {
        .mmcu = "at90can128", .ioend = 0xFF, .ramend = 0x10FF, .flashend = 0x1FFFF, .e2end = 0xFFF,
        .vector_size = 4, .signature = {0x1E, 0x97, 0x81}, .rampz = RAMPZ,
        .reset_flags = {.porf = AVR_IO_REGBIT(MCUSR, 0), .wdrf = AVR_IO_REGBIT(MCUSR, 3)},
    };
    return avr_core_allocate(&core, sizeof core);
}

static struct usart *fit_usart(struct processor *p, uint16_t a, uint8_t vector)
{
    return usart_make(p, (struct usart_map){a, a + 1, a + 2, a + 4, a + 5, a + 6,
                                            vector, vector + 1, vector + 2});
}

void at90can128_fit(struct processor *p, int uart)
{
    for (int i = 0; i < 7; i++) {
        avr_ioport_t *port = calloc(1, sizeof *port);
        uint16_t pin = PINA + 3 * i;
        *port = (avr_ioport_t){.name = 'A' + i, .r_pin = pin, .r_ddr = pin + 1, .r_port = pin + 2};
        avr_ioport_init(p->avr, port);
    }
    struct part *lacking = part_make(p, sizeof *lacking, NULL);
    lacking->io.ioctl = hear_instruction;
    for (const struct lack *lack = LACKS; lack < LACKS + LACK_COUNT; lack++)
        part_register(lacking, lack->address, NULL, write_lacking);
    struct usart *usarts[] = {fit_usart(p, UCSR0A, 21), fit_usart(p, UCSR1A, 32)};
    p->uarts = BIT(0) | BIT(1);
    p->line = uart == 0 || uart == 1 ? usarts[uart] : NULL;
    p->sleep_control = SMCR;
    p->can = can_make(p);
    pin_interrupts_fit(p);
    timers_fit(p);
    eeprom_fit(p);
    watchdog_fit(p); /* Last, so that it is the first to be asked about each WDR. */
}

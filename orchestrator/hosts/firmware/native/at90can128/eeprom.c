/* The EEPROM: a write needs its master enable within four cycles, and takes 8.5 ms. */
#include <stdlib.h>
#include <string.h>

#include "../machine.h"

#define WRITE_US 8448
#define READY_VECTOR 26

enum { EECR = 0x3F, EEDR, EEARL, EEARH };
enum { EERE, EEWE, EEMWE, EERIE };

struct eeprom {
    struct part part;
    avr_cycle_count_t armed_until, busy_until;
};

static uint8_t read(avr_t *avr, avr_io_addr_t address, void *part)
{
    struct eeprom *e = part;
    return (avr->data[address] & BIT(EERIE)) | (avr->cycle < e->armed_until) << EEMWE |
           (avr->cycle < e->busy_until) << EEWE;
}

static avr_cycle_count_t ask(avr_t *avr, avr_cycle_count_t when, void *part)
{
    struct eeprom *e = part;
    (void)when;
    request(e->part.processor, READY_VECTOR,
            avr->data[EECR] & BIT(EERIE) && avr->cycle >= e->busy_until);
    return 0;
}

static void write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *part)
{
    struct eeprom *e = part;
    uint8_t *cell = e->part.processor->eeprom + ((avr->data[EEARH] << 8 | avr->data[EEARL]) & avr->e2end);
    uint8_t strobes = avr->cycle < e->busy_until ? 0 : bits_written(avr, value);
    avr->data[address] = value & BIT(EERIE);
    if (strobes & BIT(EEWE) && avr->cycle < e->armed_until) {
        *cell = avr->data[EEDR];
        e->busy_until = avr->cycle + (uint64_t)WRITE_US * avr->frequency / 1000000;
    } else if (strobes & BIT(EERE)) {
        avr->data[EEDR] = *cell;
        avr->cycle += 4;
    } else if (strobes & BIT(EEMWE)) {
        e->armed_until = avr->cycle + 1 + 4;
    }
    if (avr->cycle < e->busy_until)
        schedule(avr, e->busy_until, ask, e);
    ask(avr, 0, e);
}

void eeprom_fit(struct processor *p)
{
    p->eeprom = memset(malloc(p->avr->e2end + 1), 0xFF, p->avr->e2end + 1);
    part_register(part_make(p, sizeof(struct eeprom), NULL), EECR, read, write);
}

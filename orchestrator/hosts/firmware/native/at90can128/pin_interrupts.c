/* INT0 to INT3 on PD0 to PD3, and INT4 to INT7 on PE4 to PE7. */
#include "../machine.h"

#include <avr_ioport.h>

#define FIRST_VECTOR 1

enum { EIFR = 0x3C, EIMSK, EICRA = 0x69, EICRB };
enum sense { LOW, ANY_EDGE, FALLING, RISING };

struct pin_interrupts {
    struct part part;
    uint8_t high;
};

static enum sense sense(avr_t *avr, unsigned n) { return avr->data[EICRA + n / 4] >> 2 * (n % 4) & 3; }

static void ask(struct pin_interrupts *x)
{
    avr_t *avr = x->part.io.avr;
    for (unsigned n = 0; n < 8; n++) {
        uint8_t due = sense(avr, n) == LOW ? ~x->high : avr->data[EIFR];
        request(x->part.processor, FIRST_VECTOR + n, due & avr->data[EIMSK] & BIT(n));
    }
}

static void change(avr_irq_t *pin, uint32_t level, void *part)
{
    struct pin_interrupts *x = part;
    avr_t *avr = x->part.io.avr;
    unsigned n = pin->irq;
    if (!level == !(x->high & BIT(n)))
        return;
    x->high ^= BIT(n);
    if (sense(avr, n) == ANY_EDGE || sense(avr, n) == (level ? RISING : FALLING))
        avr->data[EIFR] |= BIT(n);
    ask(x);
}

static void write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *part)
{
    avr->data[address] = address == EIFR ? avr->data[EIFR] & ~bits_written(avr, value) : value;
    ask(part);
}

static void enter(void *part, unsigned vector)
{
    ((struct part *)part)->io.avr->data[EIFR] &= ~BIT(vector - FIRST_VECTOR);
    ask(part);
}

void pin_interrupts_fit(struct processor *p)
{
    struct pin_interrupts *x = part_make(p, sizeof *x, NULL);
    const uint16_t addresses[] = {EIFR, EIMSK, EICRA, EICRB};
    for (unsigned i = 0; i < 4; i++)
        part_register(x, addresses[i], NULL, write);
    for (unsigned n = 0; n < 8; n++) {
        uint32_t port = AVR_IOCTL_IOPORT_GETIRQ(n < 4 ? 'D' : 'E');
        avr_irq_register_notify(avr_io_getirq(p->avr, port, n), change, x);
        p->on_entry[FIRST_VECTOR + n].call = enter, p->on_entry[FIRST_VECTOR + n].part = x;
    }
}

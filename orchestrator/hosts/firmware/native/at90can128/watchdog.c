/* The watchdog at safety level 1: anyone may start it, and only a timed sequence changes it.
 *
 * It runs from its own 1 MHz oscillator, and a reset stops it.
 */
#include "../machine.h"

#include <avr_watchdog.h>

#define SHORTEST_US 16384

enum { MCUSR = 0x54, WDTCR = 0x60 };
enum { WDE = 3, WDCE };

struct watchdog {
    struct part part;
    avr_cycle_count_t fed, open_until;
    uint8_t reset_flags;
};

static avr_cycle_count_t deadline(struct watchdog *w)
{
    avr_t *avr = w->part.io.avr;
    return w->fed + ((uint64_t)SHORTEST_US << (avr->data[WDTCR] & 7)) * avr->frequency / 1000000;
}

static avr_cycle_count_t look(avr_t *avr, avr_cycle_count_t when, void *part)
{
    struct watchdog *w = part;
    (void)when;
    if (deadline(w) > avr->cycle)
        return deadline(w);
    w->reset_flags = avr->data[MCUSR];
    w->part.processor->watchdog_fired = true;
    return 0;
}

static void write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *part)
{
    struct watchdog *w = part;
    uint8_t before = avr->data[address];
    if (value & BIT(WDCE) && value & BIT(WDE))
        w->open_until = avr->cycle + 2 + 4;
    bool open = avr->cycle < w->open_until && !(value & BIT(WDCE));
    avr->data[address] = open ? value & 0x0F : before | (value & BIT(WDE));
    if (!(before & BIT(WDE)))
        w->fed = avr->cycle;
    if (avr->data[address] & BIT(WDE))
        schedule(avr, deadline(w), look, w);
    else
        avr_cycle_timer_cancel(avr, look, w);
}

static int feed(avr_io_t *io, uint32_t which, void *argument)
{
    (void)argument;
    if (which != AVR_IOCTL_WATCHDOG_RESET)
        return -1;
    ((struct watchdog *)io)->fed = io->avr->cycle;
    return 0;
}

static void reset(avr_io_t *io)
{
    struct watchdog *w = (struct watchdog *)io;
    if (w->part.processor->watchdog_fired) {
        io->avr->data[MCUSR] = w->reset_flags;
        avr_regbit_set(io->avr, io->avr->reset_flags.wdrf);
    }
}

void watchdog_fit(struct processor *p)
{
    struct watchdog *w = part_make(p, sizeof *w, reset);
    w->part.io.ioctl = feed;
    part_register(w, WDTCR, NULL, write);
}

/* Timers 0 to 3 in every counting mode, with their flags and input capture, but no output pins.
 *
 * A timer is brought up to date when it is touched, and at each count where something happens.
 */
#include "../machine.h"

#include <avr_ioport.h>

enum { TOV, OCFA, OCFB, OCFC, ICF = 5 };
enum slope { PLAIN, FAST, PHASE, FREQUENCY }; /* Normal or CTC, and the three kinds of PWM. */
enum { BY_OCRA = 1, BY_ICR };                 /* Any other top is a fixed figure. */
enum { CONTROL_B = 1, COUNT_16 = 4, CAPTURE = 6, COMPARE_16 = 8, COUNT_8 = 2, COMPARE_8 = 3 };

struct mode {
    enum slope slope;
    uint16_t top;
};
static const struct mode MODES_8[] = {{PLAIN, 0xFF}, {PHASE, 0xFF}, {PLAIN, BY_OCRA}, {FAST, 0xFF}};
static const struct mode MODES_16[] = {
    {PLAIN, 0xFFFF}, {PHASE, 0xFF}, {PHASE, 0x1FF}, {PHASE, 0x3FF},
    {PLAIN, BY_OCRA}, {FAST, 0xFF}, {FAST, 0x1FF}, {FAST, 0x3FF},
    {FREQUENCY, BY_ICR}, {FREQUENCY, BY_OCRA}, {PHASE, BY_ICR}, {PHASE, BY_OCRA},
    {PLAIN, BY_ICR}, {PLAIN, 0xFFFF}, {FAST, BY_ICR}, {FAST, BY_OCRA},
};
static const uint16_t DIVIDERS[] = {0, 1, 8, 64, 256, 1024, 0, 0};
static const uint16_t DIVIDERS_2[] = {0, 1, 8, 32, 64, 128, 256, 1024};

static const struct map {
    uint16_t control, flags, enables, max;
    const uint16_t *dividers;
    uint8_t vectors[6]; /* By flag. */
    char capture_port;
    uint8_t capture_bit;
} MAPS[] = {
    {0x44, 0x35, 0x6E, 0xFF, DIVIDERS, {17, 16}, 0, 0},
    {0x80, 0x36, 0x6F, 0xFFFF, DIVIDERS, {15, 12, 13, 14, 0, 11}, 'D', 4},
    {0xB0, 0x37, 0x70, 0xFF, DIVIDERS_2, {10, 9}, 0, 0},
    {0x90, 0x38, 0x71, 0xFFFF, DIVIDERS, {31, 28, 29, 30, 0, 27}, 'E', 7},
};

struct timer {
    struct part part;
    const struct map *map;
    struct mode mode;
    unsigned divider;
    uint16_t count, capture, compare[3], buffered[3];
    uint8_t high_byte; /* Both halves of a 16-bit register pass through it together. */
    bool down, just_written;
    avr_cycle_count_t updated;
};

static unsigned channels(struct timer *t) { return t->map->max > 0xFF ? 3 : 1; }

static unsigned top(struct timer *t)
{
    return t->mode.top == BY_OCRA ? t->compare[0] : t->mode.top == BY_ICR ? t->capture : t->mode.top;
}

static void unbuffer(struct timer *t)
{
    for (unsigned i = 0; i < channels(t); i++)
        t->compare[i] = t->buffered[i];
}

/* One clock of the timer. A flag rises as the count leaves the value that causes it. */
static uint8_t tick(struct timer *t)
{
    enum slope slope = t->mode.slope;
    bool at_top = t->count == top(t) && !(t->just_written && t->mode.top <= BY_ICR);
    uint8_t flags = at_top && t->mode.top == BY_ICR ? BIT(ICF) : 0;
    for (unsigned i = 0; i < channels(t) && !t->just_written; i++)
        flags |= t->count == t->compare[i] ? BIT(OCFA + i) : 0;
    t->just_written = false;
    if (slope >= PHASE) {
        bool at_bottom = t->down && !t->count;
        flags |= at_bottom ? BIT(TOV) : 0;
        if (slope == PHASE ? at_top : at_bottom)
            unbuffer(t);
        t->down = at_top || (t->down && !at_bottom);
        t->count = t->down ? t->count - !!t->count : (t->count + 1) & t->map->max;
        return flags;
    }
    flags |= (slope == FAST ? at_top : t->count == t->map->max) ? BIT(TOV) : 0;
    if (slope == FAST && at_top)
        unbuffer(t);
    t->count = at_top ? 0 : (t->count + 1) & t->map->max;
    return flags;
}

/* How many clocks will do nothing but count. */
static unsigned quiet_ticks(struct timer *t)
{
    unsigned quiet = t->down ? t->count : t->map->max - t->count;
    for (unsigned i = 0; i <= channels(t); i++) {
        unsigned mark = i < channels(t) ? t->compare[i] : top(t);
        unsigned distance = t->down ? t->count - mark : mark - t->count;
        quiet = distance < quiet ? distance : quiet;
    }
    return t->just_written ? 0 : quiet;
}

static void catch_up(struct timer *t)
{
    avr_t *avr = t->part.io.avr;
    uint64_t ticks = t->divider ? avr->cycle / t->divider - t->updated / t->divider : 0;
    t->updated = avr->cycle;
    while (ticks) {
        uint64_t quiet = quiet_ticks(t) < ticks ? quiet_ticks(t) : ticks;
        t->count += t->down ? -quiet : quiet;
        if (ticks -= quiet)
            avr->data[t->map->flags] |= tick(t), ticks--;
    }
}

static void ask(struct timer *t)
{
    const uint8_t *data = t->part.io.avr->data;
    uint8_t due = data[t->map->flags] & data[t->map->enables];
    for (unsigned flag = TOV; flag <= ICF; flag++)
        if (t->map->vectors[flag])
            request(t->part.processor, t->map->vectors[flag], due & BIT(flag));
}

static avr_cycle_count_t next_event(struct timer *t)
{
    return (t->updated / t->divider + quiet_ticks(t) + 1) * t->divider;
}

static avr_cycle_count_t on_event(avr_t *avr, avr_cycle_count_t when, void *part)
{
    (void)avr, (void)when;
    catch_up(part);
    ask(part);
    return next_event(part);
}

static void configure(struct timer *t)
{
    const uint8_t *control = t->part.io.avr->data + t->map->control;
    bool wide = channels(t) > 1;
    unsigned clock = control[wide ? CONTROL_B : 0] & 7;
    t->mode = wide ? MODES_16[(control[0] & 3) | (control[CONTROL_B] >> 1 & 0xC)]
                   : MODES_8[(control[0] >> 6 & 1) | (control[0] >> 2 & 2)];
    t->down &= t->mode.slope >= PHASE;
    t->divider = t->map->dividers[clock];
    if (clock && !t->divider)
        crash(t->part.processor, LACKS_EXTERNAL_CLOCK);
}

/* The count, capture or compare register at an address, and which of its bytes that is. */
static uint16_t *figure_at(struct timer *t, unsigned address, bool *high)
{
    unsigned offset = address - t->map->control;
    *high = channels(t) > 1 && offset & 1;
    if (channels(t) == 1)
        return offset == COUNT_8 ? &t->count : offset == COMPARE_8 ? t->buffered : NULL;
    if (offset < COUNT_16 || offset >= COMPARE_16 + 6)
        return NULL;
    return offset < CAPTURE ? &t->count
         : offset < COMPARE_16 ? &t->capture : t->buffered + (offset - COMPARE_16) / 2;
}

static uint8_t read(avr_t *avr, avr_io_addr_t address, void *part)
{
    struct timer *t = part;
    bool high;
    uint16_t *figure = figure_at(t, address, &high);
    catch_up(t);
    if (!figure)
        return avr->data[address];
    if (figure != &t->count && figure != &t->capture)
        return *figure >> 8 * high;
    if (high)
        return t->high_byte;
    t->high_byte = *figure >> 8;
    return *figure;
}

static void write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *part)
{
    struct timer *t = part;
    bool high;
    uint16_t *figure = figure_at(t, address, &high);
    catch_up(t);
    if (address == t->map->flags) {
        avr->data[address] &= ~bits_written(avr, value);
    } else if (!figure) {
        avr->data[address] = value;
        configure(t);
    } else if (high) {
        t->high_byte = value;
    } else {
        *figure = (t->high_byte << 8 | value) & t->map->max;
        t->just_written |= figure == &t->count;
    }
    if (t->mode.slope == PLAIN)
        unbuffer(t);
    ask(t);
    t->divider ? schedule(avr, next_event(t), on_event, t) : avr_cycle_timer_cancel(avr, on_event, t);
}

static void capture(avr_irq_t *pin, uint32_t level, void *part)
{
    struct timer *t = part;
    uint8_t *data = t->part.io.avr->data;
    bool rising = data[t->map->control + CONTROL_B] & BIT(6);
    if (t->mode.top == BY_ICR || level == pin->value || level != rising)
        return;
    catch_up(t);
    t->capture = t->count;
    data[t->map->flags] |= BIT(ICF);
    ask(t);
}

static void enter(void *part, unsigned vector)
{
    struct timer *t = part;
    for (unsigned flag = TOV; flag <= ICF; flag++)
        if (t->map->vectors[flag] == vector)
            t->part.io.avr->data[t->map->flags] &= ~BIT(flag);
    ask(t);
}

static void reset(avr_io_t *io)
{
    struct timer *t = (struct timer *)io;
    *t = (struct timer){.part = t->part, .map = t->map};
    configure(t);
}

void timers_fit(struct processor *p)
{
    for (const struct map *map = MAPS; map < MAPS + 4; map++) {
        struct timer *t = part_make(p, sizeof *t, reset);
        t->map = map;
        for (unsigned i = 0; i <= (channels(t) > 1 ? COMPARE_16 + 5 : COMPARE_8); i++)
            part_register(t, map->control + i, read, write);
        part_register(t, map->flags, read, write);
        part_register(t, map->enables, read, write);
        for (unsigned flag = TOV; flag <= ICF; flag++)
            if (map->vectors[flag])
                p->on_entry[map->vectors[flag]].call = enter, p->on_entry[map->vectors[flag]].part = t;
        if (map->capture_port) {
            uint32_t port = AVR_IOCTL_IOPORT_GETIRQ(map->capture_port);
            avr_irq_register_notify(avr_io_getirq(p->avr, port, map->capture_bit), capture, t);
        }
    }
}

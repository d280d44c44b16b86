/* The board's side of the ports: levels that it puts on pins, and pins whose changes it reports. */
#include <string.h>

#include "machine.h"

#include <avr_extint.h>
#include <avr_ioport.h>

enum { INPUT, DIRECTION, OUTPUT };

struct port {
    struct part part;
    avr_ioport_t *core;
    uint8_t watched, driving, high;
    struct {
        avr_io_write_t call;
        void *argument;
    } write[3];
};

static unsigned state(uint8_t driving, uint8_t high, unsigned bit)
{
    return driving & BIT(bit) ? high >> bit & 1 : FLOATING;
}

static void report_changes(struct port *port)
{
    avr_t *avr = port->part.io.avr;
    uint8_t driving = avr->data[port->core->r_ddr], high = avr->data[port->core->r_port] & driving;
    uint8_t changed = ((driving ^ port->driving) | (high ^ port->high)) & port->watched;
    port->driving = driving, port->high = high;
    for (unsigned bit = 0; changed >> bit; bit++)
        if (changed & BIT(bit))
            report(port->part.processor, PIN, avr->cycle, (port->core->name - 'A') * 8 + bit,
                   state(driving, high, bit), NULL);
}

static void write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *part)
{
    struct port *port = part;
    int which = address == port->core->r_pin ? INPUT
              : address == port->core->r_ddr ? DIRECTION : OUTPUT;
    value = which == INPUT ? bits_written(avr, value) : value;
    port->write[which].call(avr, address, value, port->write[which].argument);
    report_changes(port);
}

/* simavr looks at a low interrupt pin in every cycle, even while its interrupt is disabled. */
static void poll_only_if_enabled(avr_irq_t *pin, uint32_t level, void *part)
{
    avr_extint_t *core = part;
    (void)level;
    avr_regbit_t enable = core->eint[pin->irq].vector.enable;
    core->eint[pin->irq].strict_lvl_trig = avr_regbit_get(core->io.avr, enable);
}

void ports_adopt(struct processor *p)
{
    for (avr_io_t *io = p->avr->io_port; io; io = io->next) {
        for (int i = 0; !strcmp(io->kind, "extint") && i < io->irq_count; i++)
            avr_irq_register_notify(io->irq + i, poll_only_if_enabled, io);
        if (strcmp(io->kind, "port"))
            continue;
        struct port *port = part_make(p, sizeof *port, NULL);
        avr_ioport_t *core = port->core = (avr_ioport_t *)io;
        const unsigned addresses[] = {core->r_pin, core->r_ddr, core->r_port};
        for (int i = INPUT; i <= OUTPUT; i++) {
            __typeof__(p->avr->io[0].w) *handler = &p->avr->io[AVR_DATA_TO_IO(addresses[i])].w;
            port->write[i].call = handler->c, port->write[i].argument = handler->param;
            handler->c = write, handler->param = port;
        }
        p->ports[core->name - 'A'] = port;
    }
}

/* A reset makes every pin an input, and leaves the board's levels as they are. */
void ports_restore(struct processor *p)
{
    for (int i = 0; i < PORTS; i++) {
        struct port *port = p->ports[i];
        if (!port)
            continue;
        uint8_t levels = port->core->external.pull_value;
        for (unsigned bit = 0; bit < 8; bit++)
            port->core->io.irq[bit].value = levels >> bit & 1;
        p->avr->data[port->core->r_pin] = levels;
        report_changes(port);
    }
}

void port_drive(struct processor *p, unsigned pin, bool level)
{
    avr_ioport_t *core = p->ports[pin / 8]->core;
    unsigned bit = pin % 8;
    core->external.pull_mask |= BIT(bit);
    core->external.pull_value = (core->external.pull_value & ~BIT(bit)) | level << bit;
    if (!(p->avr->data[core->r_ddr] & BIT(bit)))
        avr_raise_irq(core->io.irq + bit, level);
}

void port_watch(struct processor *p, unsigned pin)
{
    p->ports[pin / 8]->watched |= BIT(pin % 8);
}

/* Usage: machine CHIP HZ PROCESSORS UART. It ends when its standard input does. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "machine.h"

#define MAX_PROCESSORS 4

extern avr_kind_t *avr_kind[];

static FILE *reports;
static struct processor *processors[MAX_PROCESSORS];
static unsigned count;

void report(struct processor *p, enum kind kind, avr_cycle_count_t cycle, unsigned index,
            uint32_t value, const uint8_t *data)
{
    uint64_t hz = p->avr->frequency;
    int64_t time_ns = cycle / hz * SECOND_NS + cycle % hz * SECOND_NS / hz;
    struct record record = {time_ns, kind, p->number, index, value, {0}};
    if (data)
        memcpy(record.data, data, index);
    fwrite(&record, sizeof record, 1, reports);
}

static void finish(void)
{
    report(processors[0], RUN, 0, 0, 0, NULL);
    fflush(reports);
}

static void list_chips(void)
{
    fputs("at90can128\n", reports);
    for (avr_kind_t **kind = avr_kind; *kind; kind++)
        for (int i = 0; i < 4 && (*kind)->names[i]; i++)
            fprintf(reports, "%s\n", (*kind)->names[i]);
}

static void describe(struct processor *p)
{
    unsigned ports = 0;
    for (int i = 0; i < PORTS; i++)
        ports |= p->ports[i] ? BIT(i) : 0;
    const uint32_t facts[] = {
        [FLASH_BYTES] = p->avr->flashend + 1, [EEPROM_BYTES] = p->eeprom ? p->avr->e2end + 1 : 0,
        [PORT_MASK] = ports, [UART_MASK] = p->uarts, [HAS_CAN] = p->can != NULL,
    };
    for (unsigned i = 0; i < sizeof facts / sizeof *facts; i++)
        report(p, CHIP, 0, i, facts[i], NULL);
    finish();
}

static void enqueue(struct queue *queue, const struct record *order)
{
    if (queue->put - queue->taken < QUEUE_LENGTH)
        queue->records[queue->put++ % QUEUE_LENGTH] = *order;
}

static void load(uint8_t *memory, uint32_t last, const struct record *order)
{
    for (unsigned i = 0; memory && i < order->index && order->value + i <= last; i++)
        memory[order->value + i] = order->data[i];
}

static void save(struct processor *p)
{
    if (!p->eeprom || !memcmp(p->eeprom, p->eeprom_saved, p->avr->e2end + 1))
        return;
    for (uint32_t address = 0; address <= p->avr->e2end; address++)
        if (p->eeprom[address] != p->eeprom_saved[address]) {
            p->eeprom_saved[address] = p->eeprom[address];
            report(p, EEPROM, p->avr->cycle, 1, address, p->eeprom + address);
        }
}

static void obey(struct processor *p, const struct record *order)
{
    switch (order->kind) {
    case RUN: processor_run(p, order->time_ns); break;
    case CHARACTER: if (p->line) usart_hear(p->line, order->value); break;
    case PIN: enqueue(&p->pins, order); break;
    case FRAME: if (p->can) enqueue(&p->frames, order); break;
    case FLASH: load(p->avr->flash, p->avr->flashend, order); break;
    case EEPROM:
        load(p->eeprom, p->avr->e2end, order);
        load(p->eeprom_saved, p->avr->e2end, order);
        break;
    case WATCH: port_watch(p, order->index); break;
    case SAVE: save(p); break;
    }
}

int main(int argc, char **argv)
{
    /* simavr prints to standard output, which must carry records alone. */
    reports = fdopen(dup(STDOUT_FILENO), "wb");
    if (!reports || !freopen("/dev/null", "w", stdout))
        return 1;
    if (argc != 5) {
        list_chips();
        return 0;
    }
    for (; count < (unsigned)atoi(argv[3]) && count < MAX_PROCESSORS; count++)
        if (!(processors[count] = processor_make(argv[1], atol(argv[2]), count, atoi(argv[4]))))
            return 1;
    describe(processors[0]);
    /* In an order, `processor` has a bit for each one that it concerns. */
    for (struct record order; fread(&order, sizeof order, 1, stdin);) {
        for (unsigned i = 0; i < count; i++)
            if (order.processor & BIT(i))
                obey(processors[i], &order);
        if (order.kind == RUN)
            finish();
    }
    return 0;
}

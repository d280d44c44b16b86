/* One processor: simavr's core, our run loop, and the interrupts of our own peripherals.
 *
 * simavr raises an interrupt once, when its event happens. A real one is asked for as long as its
 * flag and its enable bit are both set, so our peripherals keep theirs in `requests` instead.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "machine.h"

#include <avr_eeprom.h>
#include <avr_uart.h>
#include <sim_core.h>

#define LONGEST_BATCH 1000 /* Cycles between looks at where the program has got to. */

static struct processor *running;

void crash(struct processor *p, enum cause cause)
{
    if (!p->crashed)
        report(p, CRASH, p->avr->cycle, cause, p->avr->pc, NULL);
    p->crashed = true;
    p->avr->run_cycle_count = 1;
}

/* The core tells of a crash only in its log, and carries on after an invalid opcode. */
static void overhear(avr_t *avr, const int level, const char *format, va_list arguments)
{
    (void)avr, (void)arguments;
    if (!running || level != LOG_ERROR)
        return;
    if (strstr(format, "Invalid Opcode"))
        crash(running, BAD_OPCODE);
    else if (strstr(format, "Invalid write address"))
        crash(running, BAD_WRITE);
    else if (strstr(format, "Invalid read address"))
        crash(running, BAD_READ);
}

void *part_make(struct processor *p, size_t size, void (*reset)(avr_io_t *))
{
    struct part *part = calloc(1, size);
    part->io = (avr_io_t){.kind = "sautk", .reset = reset};
    part->processor = p;
    avr_register_io(p->avr, &part->io);
    return part;
}

/* Takes the register over from whatever had it. NULL leaves it plain memory. */
void part_register(void *part, unsigned address, avr_io_read_t read, avr_io_write_t write)
{
    avr_t *avr = ((struct part *)part)->io.avr;
    unsigned io = AVR_DATA_TO_IO(address);
    avr->io[io].r.c = read, avr->io[io].r.param = part;
    avr->io[io].w.c = write, avr->io[io].w.param = part;
}

void request(struct processor *p, unsigned vector, bool asked)
{
    p->requests = (p->requests & ~(1ull << vector)) | (uint64_t)asked << vector;
    if (asked)
        p->avr->run_cycle_count = 1;
}

void schedule(avr_t *avr, avr_cycle_count_t cycle, avr_cycle_timer_t action, void *part)
{
    avr_cycle_timer_register(avr, cycle > avr->cycle ? cycle - avr->cycle : 1, action, part);
}

/* For a register where writing a one does something. SBI and CBI write only their own bit,
 * where the core writes back all that it read. */
uint8_t bits_written(avr_t *avr, uint8_t value)
{
    unsigned opcode = avr->flash[avr->pc] | avr->flash[avr->pc + 1] << 8;
    return (opcode & 0xFD00) == 0x9800 ? value & BIT(opcode & 7) : value;
}

/* simavr's UART drops the ninth bit, so ours takes its registers and vectors. */
static void replace_uarts(struct processor *p, int line)
{
    for (avr_io_t *io = p->avr->io_port; io; io = io->next) {
        if (strcmp(io->kind, "uart"))
            continue;
        avr_uart_t *uart = (avr_uart_t *)io;
        struct usart *ours = usart_make(p, (struct usart_map){
            uart->r_ucsra, uart->r_ucsrb, uart->r_ucsrc, uart->ubrrl.reg, uart->ubrrh.reg,
            uart->r_udr, uart->rxc.vector, uart->udrc.vector, uart->txc.vector});
        io->reset = NULL;
        p->uarts |= BIT(uart->name - '0');
        if (uart->name - '0' == line)
            p->line = ours;
    }
}

/* The core reports an address beyond its memories, but uses it all the same. */
static void widen_memories(avr_t *avr)
{
    avr->data = realloc(avr->data, 1 << 16);
    memset(avr->data + avr->ramend + 1, 0, (1 << 16) - avr->ramend - 1);
    free(avr->flash);
    avr->flash = calloc((1 << 24) + 4, 1);
    memset(avr->flash, 0xFF, avr->flashend + 1);
}

static void restart(struct processor *p)
{
    p->requests = 0;
    p->avr->run == avr_callback_run_raw ? avr_reset(p->avr) : p->avr->run(p->avr);
    p->watchdog_fired = false;
    ports_restore(p);
}

struct processor *processor_make(const char *chip, uint32_t hz, unsigned number, int uart)
{
    bool ours = !strcmp(chip, "at90can128");
    avr_global_logger_set(overhear);
    avr_t *avr = ours ? at90can128_core() : avr_make_mcu_by_name(chip);
    if (!avr || avr_init(avr))
        return NULL;
    avr->frequency = hz;
    widen_memories(avr);
    struct processor *p = calloc(1, sizeof *p);
    p->avr = avr, p->number = number;
    if (ours) {
        at90can128_fit(p, uart);
    } else {
        avr_eeprom_desc_t eeprom = {NULL, 0, avr->e2end + 1};
        avr_ioctl(avr, AVR_IOCTL_EEPROM_GET, &eeprom);
        p->eeprom = eeprom.ee;
        replace_uarts(p, uart);
    }
    if (p->eeprom)
        p->eeprom_saved = memset(malloc(avr->e2end + 1), 0xFF, avr->e2end + 1);
    ports_adopt(p);
    restart(p);
    avr_regbit_set(avr, avr->reset_flags.porf);
    return p;
}

static bool core_comes_first(avr_t *avr, unsigned vector)
{
    for (int i = 0; avr->interrupt_state && i < avr->interrupts.vector_count; i++)
        if (avr->interrupts.vector[i]->pending && avr->interrupts.vector[i]->vector < vector)
            return true;
    return false;
}

static void serve_interrupts(struct processor *p)
{
    avr_t *avr = p->avr;
    if (!avr->sreg[S_I])
        return;
    /* One more instruction runs after interrupts are enabled. */
    if (avr->interrupt_state < 0) {
        if (++avr->interrupt_state < 0)
            return;
        avr->interrupt_state = avr_has_pending_interrupts(avr);
    }
    unsigned vector = p->requests ? __builtin_ctzll(p->requests) : 0;
    if (!vector || core_comes_first(avr, vector)) {
        avr_service_interrupts(avr);
        return;
    }
    avr->cycle += 2 + _avr_push_addr(avr, avr->pc) + (avr->state == cpu_Sleeping ? 4 : 0);
    avr->state = cpu_Running;
    avr_sreg_set(avr, S_I, 0);
    avr->pc = vector * avr->vector_size;
    if (p->on_entry[vector].call)
        p->on_entry[vector].call(p->on_entry[vector].part, vector);
}

static avr_cycle_count_t cycle_at(avr_t *avr, int64_t time_ns)
{
    uint64_t hz = avr->frequency;
    return time_ns / SECOND_NS * hz + (time_ns % SECOND_NS * hz + SECOND_NS - 1) / SECOND_NS;
}

/* Applies the inputs that are due. Returns the cycle of the next one, or `limit`. */
static avr_cycle_count_t take_due(struct processor *p, struct queue *queue, avr_cycle_count_t limit)
{
    for (; queue->taken != queue->put; queue->taken++) {
        const struct record *input = &queue->records[queue->taken % QUEUE_LENGTH];
        avr_cycle_count_t cycle = cycle_at(p->avr, input->time_ns);
        if (cycle > p->avr->cycle)
            return cycle < limit ? cycle : limit;
        if (input->kind == PIN)
            port_drive(p, input->index, input->value);
        else
            can_hear(p->can, input);
    }
    return limit;
}

static bool is_erased(avr_t *avr, avr_flashaddr_t pc)
{
    return pc >= avr->flashend || (avr->flash[pc] & avr->flash[pc + 1]) == 0xFF;
}

static void execute(struct processor *p, avr_cycle_count_t cycles)
{
    avr_t *avr = p->avr;
    avr->run_cycle_count = cycles < LONGEST_BATCH ? cycles : LONGEST_BATCH;
    avr_flashaddr_t next = avr_run_one(avr);
    if (avr->state == cpu_Crashed || is_erased(avr, avr->pc))
        crash(p, ERASED_FLASH);
    avr->pc = next;
    if (avr->state == cpu_Sleeping && p->sleep_control && !(avr->data[p->sleep_control] & 1))
        avr->state = cpu_Running;
}

static void run_to(struct processor *p, avr_cycle_count_t end)
{
    avr_t *avr = p->avr;
    while (avr->cycle < end && !p->crashed) {
        avr_cycle_timer_slot_p timer = avr->cycle_timers.timer;
        avr_cycle_count_t stop = timer && timer->when < end ? timer->when : end;
        bool due = stop <= avr->cycle || (p->requests && avr->sreg[S_I]);
        if (avr->state == cpu_Running)
            execute(p, due ? 1 : stop - avr->cycle);
        else if (!due)
            avr->cycle = stop;
        timer = avr->cycle_timers.timer;
        if (timer && timer->when <= avr->cycle)
            avr_cycle_timer_process(avr);
        /* simavr's own watchdog resets the chip by putting a function of its own in `run`. */
        if (p->watchdog_fired || avr->run != avr_callback_run_raw) {
            report(p, RESET, avr->cycle, 0, avr->pc, NULL);
            restart(p);
        } else if (p->requests || avr->interrupt_state) {
            serve_interrupts(p);
        }
    }
}

void processor_run(struct processor *p, int64_t until_ns)
{
    avr_cycle_count_t end = cycle_at(p->avr, until_ns);
    running = p;
    while (p->avr->cycle < end && !p->crashed)
        run_to(p, take_due(p, &p->frames, take_due(p, &p->pins, end)));
}

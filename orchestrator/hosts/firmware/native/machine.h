/* Processors on simavr's core, run in virtual time on the orders of orchestrator/hosts/firmware.
 *
 * Orders come on standard input and reports leave on standard output, as records of one size.
 * machine.py is the other end.
 */
#ifndef MACHINE_H
#define MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <sim_avr.h>

#define BIT(n) (1u << (n))
#define SECOND_NS 1000000000
#define PORTS 12 /* A to L. A pin's number is 8 x its port + its bit. */
#define QUEUE_LENGTH 8192

enum kind {
    RUN,       /* Order: run to `time_ns`. Report: that is done. */
    CHARACTER, /* `value`. Order: it has just ended on the line. Report: it began at `time_ns`. */
    PIN,       /* Pin `index` goes to `value`; in a report, FLOATING when it is an input. */
    FRAME,     /* CAN: `value` is the identifier, and `index` the length of `data`. */
    FLASH,     /* Order: `index` bytes of `data` belong at address `value`. */
    EEPROM,    /* Order: the same. Report: the program has written them. */
    WATCH,     /* Order: report the changes of pin `index`. */
    SAVE,      /* Order: report what has been written to the EEPROM since the last time. */
    RESET,     /* Report: the watchdog has reset the processor. */
    CRASH,     /* Report: `index` is the cause, and `value` the program counter. */
    CHIP,      /* Report, at the start: `index` is a fact, and `value` its figure. */
};
enum { FLOATING = 2 };
enum fact { FLASH_BYTES, EEPROM_BYTES, PORT_MASK, UART_MASK, HAS_CAN };
enum cause {
    BAD_OPCODE, BAD_WRITE, BAD_READ, ERASED_FLASH,
    LACKS_SPI, LACKS_TWI, LACKS_ADC, LACKS_SPM, LACKS_EXTERNAL_CLOCK, LACKS_REMOTE_FRAME,
    LACKS_SYNCHRONOUS, LACKS_CLOCK_DIVIDER, LACKS_BOOT_VECTORS,
};

struct record {
    int64_t time_ns;
    uint8_t kind, processor;
    uint16_t index;
    uint32_t value;
    uint8_t data[8];
};

struct queue {
    struct record records[QUEUE_LENGTH];
    unsigned taken, put;
};

/* Each peripheral starts with one of these. */
struct part {
    avr_io_t io;
    struct processor *processor;
};

struct processor {
    avr_t *avr;
    uint8_t number;
    bool crashed;
    uint64_t requests; /* By vector: the interrupts that our peripherals ask for. */
    struct {
        void (*call)(void *part, unsigned vector);
        void *part;
    } on_entry[64]; /* For flags that clear when their handler starts. */
    bool watchdog_fired;
    uint16_t sleep_control; /* The register whose bit 0 lets SLEEP act, or 0 if it always does. */
    struct queue pins, frames;
    struct port *ports[PORTS];
    struct usart *line;
    struct can *can;
    unsigned uarts;
    uint8_t *eeprom, *eeprom_saved;
};

/* main.c */
void report(struct processor *, enum kind, avr_cycle_count_t, unsigned index, uint32_t value,
            const uint8_t *data);

/* processor.c */
struct processor *processor_make(const char *chip, uint32_t hz, unsigned number, int uart);
void processor_run(struct processor *, int64_t until_ns);
void crash(struct processor *, enum cause);
void *part_make(struct processor *, size_t size, void (*reset)(avr_io_t *));
void part_register(void *part, unsigned address, avr_io_read_t, avr_io_write_t);
void request(struct processor *, unsigned vector, bool asked);
void schedule(avr_t *, avr_cycle_count_t cycle, avr_cycle_timer_t, void *part);
uint8_t bits_written(avr_t *, uint8_t value);

/* ports.c */
void ports_adopt(struct processor *);
void ports_restore(struct processor *);
void port_drive(struct processor *, unsigned pin, bool level);
void port_watch(struct processor *, unsigned pin);

/* usart.c */
struct usart_map {
    uint16_t a, b, c, rate_low, rate_high, data;
    uint8_t received, empty, sent; /* Vectors. */
};
struct usart *usart_make(struct processor *, struct usart_map);
void usart_hear(struct usart *, unsigned character);

/* at90can128.c and its peripherals */
avr_t *at90can128_core(void);
void at90can128_fit(struct processor *, int uart);
void timers_fit(struct processor *);
void eeprom_fit(struct processor *);
void watchdog_fit(struct processor *);
void pin_interrupts_fit(struct processor *);
struct can *can_make(struct processor *);
void can_hear(struct can *, const struct record *);

#endif

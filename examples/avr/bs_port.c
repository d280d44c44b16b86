/* BS-PORT on an ATmega328P: a whole RS-485 slave, as docs/interfaces/wire.md describes one.
 *
 * It reports the Грузовой/Одиночный toggle, and closes SAUT's contact in the EPK circuit for as
 * long as the master keeps asking. board.yaml says which pin is which wire.
 */
#include <stdbool.h>
#include <stdint.h>

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#define BAUD 115200
#define ADDRESS 19
#define PORT_INPUTS 0x0  /* Selectors: port 0, which the master reads, */
#define PORT_OUTPUTS 0x9 /* and port 1, which it writes. */
#define TICKS_A_SECOND 100
#define COMMAND_TICKS TICKS_A_SECOND

#define DRIVER _BV(PD2)
#define CONTACT _BV(PB0)
#define TOGGLE _BV(PC0)

/* What the next character should be. Anything unexpected leads back to IDLE. */
enum expecting { IDLE, SECOND_ADDRESS, SELECTOR, ODOMETER, WORD };

static enum expecting expecting;
static uint8_t selector, nibbles, command_ticks;
static uint16_t word;

static uint8_t encode(uint8_t nibble, bool is_address)
{
    static const uint8_t masks[] = {0xF, 0xE, 0xD, 0xC};
    uint8_t byte = nibble << 4 | (is_address ? 0xB : 0);
    for (uint8_t bit = 0; bit < 4; bit++, nibble >>= 1)
        if (nibble & 1)
            byte ^= masks[bit];
    return byte;
}

static void reply(void)
{
    word = (PINC & TOGGLE ? 1 : 0) | (PORTB & CONTACT ? 2 : 0);
    PORTD |= DRIVER;
    UCSR0B |= _BV(UDRIE0);
}

static void obey(void)
{
    command_ticks = word & 1 ? COMMAND_TICKS : 0;
    PORTB = command_ticks ? PORTB | CONTACT : PORTB & ~CONTACT;
}

/* An address of 16 and above is sent as 0, and then the address less 16. */
static enum expecting take_address(uint8_t nibble)
{
    if (expecting == SECOND_ADDRESS)
        return 16 + nibble == ADDRESS ? SELECTOR : IDLE;
    return nibble == 0 ? SECOND_ADDRESS : IDLE;
}

static enum expecting take_data(uint8_t nibble)
{
    switch (expecting) {
    case SELECTOR:
        selector = nibble;
        return ODOMETER;
    case ODOMETER:
        nibbles = 4;
        if (selector == PORT_INPUTS)
            reply();
        return selector == PORT_OUTPUTS ? WORD : IDLE;
    case WORD:
        word = word << 4 | nibble;
        if (--nibbles)
            return WORD;
        obey();
        return IDLE;
    default:
        return IDLE;
    }
}

ISR(USART_RX_vect)
{
    /* The errors and the ninth bit belong to the byte in UDR0, so they are read before it. */
    bool framed = !(UCSR0A & (_BV(FE0) | _BV(DOR0)));
    bool is_address = UCSR0B & _BV(RXB80);
    uint8_t byte = UDR0;
    if (!framed || byte != encode(byte >> 4, is_address))
        expecting = IDLE;
    else
        expecting = is_address ? take_address(byte >> 4) : take_data(byte >> 4);
}

ISR(USART_UDRE_vect)
{
    UDR0 = encode(word >> 12, false);
    word <<= 4;
    if (!--nibbles)
        UCSR0B &= ~_BV(UDRIE0);
}

/* The last stop bit has left, so the line is the master's again. */
ISR(USART_TX_vect)
{
    PORTD &= ~DRIVER;
}

ISR(TIMER0_COMPA_vect)
{
    wdt_reset();
    if (command_ticks && !--command_ticks)
        PORTB &= ~CONTACT;
}

int main(void)
{
    wdt_enable(WDTO_120MS);
    DDRB = CONTACT;
    DDRD = DRIVER;

    UBRR0 = F_CPU / 16 / BAUD - 1;
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(UCSZ02) | _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0) | _BV(TXCIE0);

    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS02) | _BV(CS00);
    OCR0A = F_CPU / 1024 / TICKS_A_SECOND - 1;
    TIMSK0 = _BV(OCIE0A);

    sei();
    for (;;)
        sleep_mode();
}

"""Our USART, on the AT90CAN128 and in place of simavr's on its own chips."""

import pytest

from bus.rs485.characters import DATA, VALID, character
from orchestrator.hosts.firmware.machine import Kind
from tests.orchestrator.hosts.firmware.avr import MS

UNFRAMED = 0x200
CHIPS = {
    "at90can128": (1, "1"),
    "atmega328p": (0, "0"),
    "atmega2560": (3, "3"),
    "atmega128": (1, "1"),
    "atmega32u4": (1, "1"),
    "atmega8": (0, ""),
    "attiny2313": (0, ""),
}
NINE_BITS = "B = 0x1C; RATE = 5;"
"""The format comes first, and the rate after it."""
ECHO = """for (;;) { while (!(A & 0x80)) {} uint8_t ninth = B >> 1 & 1, byte = D;
                     while (!(A & 0x20)) {} B = (B & ~1) | ninth; D = byte; }"""


def usart(bench, main, chip="at90can128"):
    uart, n = CHIPS[chip]
    names = {"A": f"UCSR{n}A", "B": f"UCSR{n}B", "D": f"UDR{n}", "RATE": f"UBRR{n}L"}
    defines = "".join(f"#define {short} {name}\n" for short, name in names.items())
    return bench(main, defines, chip, uart).run(MS // 10)


@pytest.mark.parametrize("chip", CHIPS)
def test_all_nine_bits_come_back_one_character_time_apart(bench, chip):
    sent = [0x114, 0x01F, 0x1FF, 0x000, 0x100]
    ran = usart(bench, NINE_BITS + ECHO, chip).hear(*sent).run(MS)
    assert ran.said == sent
    starts_ns = [report[0] for report in ran.of(Kind.CHARACTER)]
    assert (starts_ns[-1] - starts_ns[0]) / 4 == pytest.approx(11e9 / 115_200, rel=0.03)


@pytest.mark.parametrize("chip", ["at90can128", "atmega328p"])
def test_the_multi_processor_mode_passes_only_addresses(bench, chip):
    ran = usart(bench, f"{NINE_BITS} A = 1; {ECHO}", chip)
    assert ran.hear(0x01F, 0x114, 0x02E, 0x125).run(MS).said == [0x114, 0x125]


def test_characters_that_are_not_read_overrun_the_buffer(bench):
    main = """_delay_ms(1); while (A & 0x80) {
                  uint8_t lost = A & 8, byte = D; while (!(A & 0x20)) {} D = byte | lost << 4; }"""
    assert usart(bench, NINE_BITS + main).hear(1, 2, 3, 4).run(2 * MS).said == [1, 2, 0x84]


def test_a_receiver_that_was_off_at_the_start_bit_misses_the_character(bench):
    ran = usart(bench, f"RATE = 5; _delay_us(150); B = 0x1C; {ECHO}")
    assert ran.hear(1, 2).run(MS).said == [2]


def test_an_eight_bit_receiver_takes_a_clear_ninth_bit_for_a_framing_error(bench):
    main = """B = 0x10; RATE = 5; uint8_t errors[2];
              for (uint8_t i = 0; i < 2; i++) { while (!(A & 0x80)) {} errors[i] = A & 16; D; }
              say(errors[0]); say(errors[1]);"""
    assert usart(bench, main).hear(character(1, address=True), DATA[1]).run(MS).said == [0, 16]


def test_an_eight_bit_transmitter_sends_its_stop_bit_as_the_ninth(bench):
    assert usart(bench, "B = 0x08; RATE = 5; D = 0x1F;").run(MS).said == [0x11F]


def test_at_half_the_baud_rate_the_line_sees_no_valid_character(bench):
    (seen,) = usart(bench, "B = 0x0C; RATE = 11; D = 0x0F;").run(MS).said
    assert seen & UNFRAMED and seen & ~UNFRAMED not in VALID

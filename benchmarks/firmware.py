"""Two AT90CAN128 half-sets at 12 MHz as BS-DPS, in a whole checked run, against real time.

`python -m benchmarks.firmware IMAGE` measures that image instead of the program below, which loads
the model as a real one does: it never sleeps, samples its sensors at 10 kHz and hears each header.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import Row, target, timed, trip
from bus.timebase import SECOND
from orchestrator.options import Options
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import Session

DURATION_S = 30
ROUNDS = 3
PROGRAM = r"""
#include <avr/interrupt.h>
#include <avr/io.h>

static const uint8_t DATA[] = {0x00, 0x1F, 0x2E, 0x31, 0x4D, 0x52, 0x63, 0x7C,
                               0x8C, 0x93, 0xA2, 0xBD, 0xC1, 0xDE, 0xEF, 0xF0};
static volatile uint32_t ticks, pulses, speed;
static uint8_t address, left;

ISR(TIMER0_COMP_vect) {
    static uint8_t before;
    pulses += PINC & ~before & 1;
    before = PINC, ticks++;
}
ISR(USART1_RX_vect) {
    uint8_t is_address = UCSR1B & _BV(RXB8), nibble = UDR1 >> 4;
    if (!is_address && address && (nibble >> 2 & 1) == PINB >> 7) {
        left = address == 2 && nibble < 8 ? 5 : 1;
        PORTD = 0, UCSR1B |= _BV(UDRIE);
    }
    address = is_address ? nibble + 1 : 0;
}
ISR(USART1_UDRE_vect) {
    UDR1 = DATA[speed & 0xF];
    if (!--left)
        UCSR1B &= ~_BV(UDRIE);
}
ISR(USART1_TX_vect) { PORTD = _BV(PD4); }

int main(void) {
    PORTD = DDRD = _BV(PD4);
    UBRR1 = 12, UCSR1A = _BV(U2X);
    UCSR1B = _BV(UCSZ2) | _BV(RXEN) | _BV(TXEN) | _BV(RXCIE) | _BV(TXCIE);
    OCR0A = 149, TCCR0A = _BV(WGM01) | _BV(CS01), TIMSK0 = _BV(OCIE0A);
    sei();
    for (;;)
        speed = pulses * 10000 / (ticks + 1);
}
"""


def _run(image: Path) -> tuple[float, float]:
    """The wall time and the processor time, with the firmware's process included."""
    scenario, before = scenario_from(trip(DURATION_S)), os.times()
    with Session(scenario, Options(firmware={"bs_dps": str(image)})) as session:
        wall_s = timed(lambda: session.rig.advance(DURATION_S * SECOND))
    return wall_s, sum(os.times()[:4]) - sum(before[:4])


def measure(image: Path | None = None) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        if image is None:
            image = Path(folder) / "load.elf"
            command = ["avr-gcc", "-mmcu=at90can128", "-Os", "-xc", "-o", str(image), "-"]
            subprocess.run(command, input=PROGRAM.encode(), check=True)
        wall_s, processor_s = map(min, zip(*(_run(image) for _ in range(ROUNDS)), strict=True))
    return [
        (
            "A whole run with firmware on BS-DPS's two half-sets, against real time",
            f"{DURATION_S / wall_s:.1f} times; {DURATION_S / processor_s:.1f} by processor time",
            target("1 or more", wall_s <= DURATION_S),
        )
    ]


if __name__ == "__main__":
    print(" | ".join(*measure(*map(Path, sys.argv[1:2]))))

"""Plays the RS-485 line on a serial port, where a bench device answers for a block that is off.

After each cycle its transactions go out again, in order. The bridge leaves out what is the bench's
to send: the word of a read, and the odometer character when the bench is BS-DPS. The answers
become the words of an outside station, which the master reads two cycles after it first asked.

A reply does not say what it answers, so a late one could pass for the next. A port that has been
answering is therefore waited for patiently, and if it fails, the cycle is given up. Silent ports
are only probed, one of each address a cycle, and the answer to a probe is never used.
"""

import time
from statistics import median
from typing import Any, Final

from bus.rs485 import characters
from bus.rs485.characters import DATA, WRITE, Chars
from bus.rs485.line import ODOMETER_ADDRESS
from bus.text import tr
from orchestrator.engine.emulator import Emulator
from orchestrator.extras import cause_of
from orchestrator.links.bench.bridge import Bridge
from orchestrator.links.bench.nine_bit import CONGESTED, open_port
from orchestrator.links.bench.reopening import Reopening
from orchestrator.recording.batch import Batch
from railway.user_input.notices import notify

TIMEOUT_S: Final = 0.5
PROBE_S: Final = 0.02
PATIENT_PROBE_CYCLES: Final = 30
"""A slow device is probed patiently, but only this often, or a noisy port would stall the rig."""
SLOW_ROUND_TRIP_S: Final = 0.004
"""A bench that is BS-DPS is asked some 30 times in a cycle of 100 ms."""
_TIMED_ANSWERS: Final = 15
_LATENCY_ADVICE: Final = tr(
    "set the adapter's latency timer to 1 ms: on Windows in Device Manager, under the port's "
    "advanced settings; on Linux in /sys/bus/usb-serial/devices/*/latency_timer"
)
_WORD_CHARACTERS: Final = 4
_WITH_ODOMETER: Final = characters.register(ODOMETER_ADDRESS, 0)
"""The register whose steps carry the odometer nibble."""


class _NoAnswer(Exception):
    def __init__(self, register: int) -> None:
        self.register = register


def _register_in(chars: Chars) -> int | None:
    """None if the address or the selector is damaged."""
    for length in (2, 3):
        if heard := characters.decode((*chars[:length], *[DATA[0]] * (1 + _WORD_CHARACTERS))):
            return heard.register
    return None


class SerialBridge(Bridge):
    name = "serial_bridge"

    def __init__(self, port: str) -> None:
        super().__init__()
        self.port = open_port(port)
        if port == "pty":
            notify(tr("The RS-485 line is on {name}", name=self.port.name))
        self._vacant: set[int] = set()
        """The addresses of the blocks that are off."""
        self._present: set[int] = set()
        """Those of them at which the bench answers."""
        self._silent: set[int] = set()
        """The registers that stopped answering."""
        self._words: dict[int, int] = {}
        self._odometer = 0
        self._given: dict[int, tuple[int | None, int | None]] = {}
        self._cycles = self._next_patient_cycle = 0
        self._stray = False
        self._reopening: Reopening | None = None
        self._round_trips_s: list[float] = []
        self._unplayed = self._lost = self._reopened = 0

    def before_cycle(self, rig: Emulator) -> None:
        slots = [slot for slot in rig.rack.slots.values() if not slot.powered]
        self._vacant = {address for slot in slots for address in slot.fitting.addresses}
        self._keep_only(self._vacant)
        for register in sorted(self._words.keys() | self._given.keys()):
            word = self._words.get(register)
            odometer = self._odometer if register == _WITH_ODOMETER else None
            if self._given.get(register) != (word, odometer):
                self._given[register] = word, odometer
                port = {"address": register >> 4, "selector": register & 0xF}
                self.give(rig, "line_word", **port, word=word, odometer=odometer)

    def observe(self, batch: Batch) -> None:
        if self._reopening and (port := self._reopening.port):
            self.port, self._reopening = port, None
            self._reopened += 1
            self.session.log("info", tr("the port is open again"), self.name, port=port.name)
        self._unplayed = len(batch.line)
        if batch.line and not self._reopening:
            self._serve([(_register_in(chars), chars) for _, chars in batch.line])
        self._lost += self._unplayed
        if self.port.echo.found:
            self.warn_once(tr("the adapter echoes what it sends; the echo is dropped"))

    def summary(self) -> dict[str, Any]:
        trips_s = self._round_trips_s
        return {
            "serial": {
                "lost": self._lost,
                "reopened": self._reopened,
                "echo": self.port.echo.found,
                "round_trip_ms": round(median(trips_s) * 1000, 1) if trips_s else None,
            }
        }

    def close(self) -> None:
        (self._reopening or self.port).close()

    def _serve(self, transactions: list[tuple[int | None, Chars]]) -> None:
        self._cycles += 1
        try:
            self._play(transactions)
        except _NoAnswer as silence:
            address = silence.register >> 4
            self.session.log(
                "warning", tr("the bench stopped answering"), self.name, address=address
            )
            self._silent.add(silence.register)
            self._keep_only(self._present - {address})
        except CONGESTED:
            self.warn_once(tr("nobody reads the port"), port=self.port.name)
            self._keep_only(set())
        except OSError as error:
            fields = {"port": self.port.name, "cause": cause_of(error)}
            self.session.log("warning", tr("the port is lost"), self.name, **fields)
            self._reopening = Reopening(self.port)
            self._keep_only(set())

    def _keep_only(self, addresses: set[int]) -> None:
        self._present &= addresses
        self._words = {r: word for r, word in self._words.items() if r >> 4 in self._present}
        if ODOMETER_ADDRESS not in self._present:
            self._odometer = 0

    def _is_asked_of_bench(self, register: int) -> bool:
        return register >> 4 in self._vacant and not register & WRITE

    def _play(self, transactions: list[tuple[int | None, Chars]]) -> None:
        # Characters that came unrequested are taken for a probe's late answer.
        stray, self._stray = self.port.discard() or self._stray, False
        if stray and not self._vacant:
            self.warn_once(tr("the bench was ignored; power off the block that it stands in for"))
        probe_s = PROBE_S
        if stray and self._cycles >= self._next_patient_cycle:
            probe_s, self._next_patient_cycle = TIMEOUT_S, self._cycles + PATIENT_PROBE_CYCLES
        doubtful: dict[int, list[tuple[int, Chars]]] = {}
        for register, chars in transactions:
            if register is not None and self._is_doubtful(register):
                doubtful.setdefault(register >> 4, []).append((register, chars))
        probes = {address: reads[self._cycles % len(reads)] for address, reads in doubtful.items()}
        # BS-DPS has a part in every transaction, so its presence is settled first.
        if ODOMETER_ADDRESS in probes.keys() - self._present:
            self._probe(*probes.pop(ODOMETER_ADDRESS), probe_s)
        for register, chars in transactions:
            if register is None:
                self.port.send(chars)
            elif not self._is_doubtful(register):
                self._carry(register, chars)
            self._unplayed -= 1
        for register, chars in probes.values():
            self._probe(register, chars, probe_s)

    def _is_doubtful(self, register: int) -> bool:
        unheard = register >> 4 not in self._present or register in self._silent
        return unheard and self._is_asked_of_bench(register)

    def _probe(self, register: int, chars: Chars, timeout_s: float) -> None:
        try:
            answered = characters.decode(self._exchange(register, chars, timeout_s))
        except _NoAnswer:
            return
        if answered:
            if register >> 4 not in self._present:
                self.session.log("info", tr("the bench answers"), self.name, address=register >> 4)
            self._present.add(register >> 4)
            self._silent.discard(register)

    def _carry(self, register: int, chars: Chars) -> None:
        heard = characters.decode(self._exchange(register, chars, TIMEOUT_S))
        if heard and heard.address == ODOMETER_ADDRESS and heard.address in self._present:
            self._odometer = heard.odometer
        if not self._is_asked_of_bench(register):
            return
        if heard and heard.word is not None:
            self._words[register] = heard.word
        else:
            self._words.pop(register, None)
            self._lost += 1
            self.warn_once(tr("a reply from the bench had a bad character"), address=register >> 4)

    def _exchange(self, register: int, chars: Chars, timeout_s: float) -> Chars:
        """One transaction, as the port carried it."""
        address, asked = register >> 4, self._is_asked_of_bench(register)
        counted = ODOMETER_ADDRESS in self._present or (asked and address == ODOMETER_ADDRESS)
        slot = characters.header_length(address) - 1
        head, odometer, word = chars[:slot], chars[slot : slot + 1], chars[slot + 1 :]
        if counted or asked:
            self._stray |= self.port.discard()
        if counted:
            self.port.send(head)
            odometer = self._receive(1, timeout_s, _WITH_ODOMETER)
        self.port.send((() if counted else head + odometer) + (() if asked else word))
        if asked:
            word = self._receive(_WORD_CHARACTERS, timeout_s, register)
        return head + odometer + word

    def _receive(self, count: int, timeout_s: float, register: int) -> Chars:
        asked_s = time.perf_counter()
        chars = self.port.receive(count, timeout_s)
        if not chars:
            raise _NoAnswer(register)
        if len(self._round_trips_s) < _TIMED_ANSWERS:
            self._note_round_trip(time.perf_counter() - asked_s)
        return chars

    def _note_round_trip(self, trip_s: float) -> None:
        self._round_trips_s.append(trip_s)
        usual_s = median(self._round_trips_s)
        if len(self._round_trips_s) == _TIMED_ANSWERS and usual_s > SLOW_ROUND_TRIP_S:
            trip_ms = round(usual_s * 1000, 1)
            self.warn_once(tr("the port is slow"), round_trip_ms=trip_ms, advice=_LATENCY_ADVICE)

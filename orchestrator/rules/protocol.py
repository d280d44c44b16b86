"""The frames broke the protocol: period, length, range, unknown identifier or reply time."""

from functools import cache, lru_cache
from operator import itemgetter
from typing import Any, Final

from bus.can import messages as can_messages
from bus.can.frame import Frame
from bus.fields import Layout
from bus.rs485 import characters, ports
from bus.rs485.characters import Chars
from bus.timebase import MS, SECOND, to_ns
from orchestrator.recording.batch import Batch
from orchestrator.rules.base import NOT_APPLICABLE, PASS, SafetyCheck
from orchestrator.scenario.model import Scenario

LATE_BY_NS: Final = 150 * MS
START_UP_NS: Final = 5 * SECOND
"""While identities and EEPROM pages pass through the ports, ranges mean nothing."""
_DISTURBING_STEPS: Final = frozenset({"power", "cab"})
_BY_IDENTIFIER: Final = {spec.identifier: spec for spec in can_messages.SPECS.values()}
_PERIODS_NS: Final = {i: s.period_ms * MS for i, s in _BY_IDENTIFIER.items() if s.period_ms}


@cache
def _maxima(layout: Layout) -> list[tuple[int, str, float]]:
    fields = enumerate(layout.fields)
    return [(n, f.name, f.bits.maximum) for n, f in fields if f.bits.maximum is not None]


def _out_of_range(name: str, layout: Layout, message: Any) -> str | None:
    for index, field_name, maximum in _maxima(layout):
        if (message[index] or 0) > maximum + 1e-9:
            return f"range: {name}.{field_name} is {message[index]:g}, over {maximum:g}"
    return None


@lru_cache(maxsize=1024)
def frame_error(frame: Frame) -> str | None:
    identifier, data = frame
    spec = can_messages.BY_FRAME.get((identifier, len(data)))
    if spec:
        return _out_of_range(spec.name, spec.layout, can_messages.decode(frame))
    if identifier in _BY_IDENTIFIER:
        spec = _BY_IDENTIFIER[identifier]
        return f"length: {spec.name} has {len(data)} bytes, not {spec.length}"
    return f"unknown identifier {identifier:03X}"


@lru_cache(maxsize=4096)
def transaction_error(chars: Chars) -> str | None:
    heard = characters.decode(chars)
    if heard is None:
        return "length: a transaction has a bad, missing or extra character"
    spec = ports.BY_REGISTER.get(heard.register)
    if spec is None:
        return f"unknown identifier: address {heard.address} has no selector {heard.selector}"
    if heard.word is None:
        return f"reply time: address {heard.address} did not answer {spec.name} in its slot"
    return _out_of_range(spec.name, spec.layout, ports.decode(heard.register, heard.word))


class Protocol(SafetyCheck):
    """It judges the blocks, so it stops at the first fault, and rests while they restart."""

    name = "protocol"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._rests: list[tuple[int, int]] = [(0, START_UP_NS)]
        self._until_ns: int | None = None
        self._last_ns: dict[int, int] = {}
        self._judged = 0

    def observe(self, batch: Batch) -> None:
        for event in batch.events:
            time_ns = to_ns(event["t_s"])
            if event["kind"] == "fault" and self._until_ns is None:
                self._until_ns = time_ns
            elif event.get("action") in _DISTURBING_STEPS:
                self._rests.append((time_ns, time_ns + SECOND + START_UP_NS))
        line, can = batch.line, batch.can
        if self._rests or self._until_ns is not None:
            line = [record for record in line if self._judges(record[0])]
            can = [record for record in can if self._judges(record[0])]
        self._judged += len(line) + len(can)
        if any(map(transaction_error, map(itemgetter(1), line))):
            time_ns, error = next((t, e) for t, chars in line if (e := transaction_error(chars)))
            self.fail(time_ns / SECOND, error)
        for time_ns, identifier, data, _ in can:
            if breach := frame_error((identifier, data)):
                self.fail(time_ns / SECOND, breach)
            if identifier in _PERIODS_NS:
                self._check_period(identifier, time_ns)
                self._last_ns[identifier] = time_ns
        if self._until_ns is None:
            for identifier in self._last_ns:
                self._check_period(identifier, batch.until_ns)
        for rest in [rest for rest in self._rests if rest[1] < batch.until_ns - 2 * SECOND]:
            self._rests.remove(rest)

    def _judges(self, time_ns: int) -> bool:
        if self._until_ns is not None and time_ns >= self._until_ns:
            return False
        return not any(start <= time_ns < end for start, end in self._rests)

    def _check_period(self, identifier: int, now_ns: int) -> None:
        last_ns = self._last_ns.get(identifier, now_ns)
        gap_ns = now_ns - last_ns
        if gap_ns > _PERIODS_NS[identifier] + LATE_BY_NS:
            if not any(last_ns < end and start < now_ns for start, end in self._rests):
                spec = _BY_IDENTIFIER[identifier]
                late = f"{gap_ns // MS} ms without {spec.name}, due every {spec.period_ms} ms"
                self.fail(now_ns / SECOND, f"period: {late}")

    def conclude(self) -> tuple[str, str]:
        if not self._judged:
            return NOT_APPLICABLE, "no undisturbed traffic after start-up"
        before = "" if self._until_ns is None else " before the first fault"
        return PASS, f"{self._judged} frames{before} kept to period, length, range and reply time"

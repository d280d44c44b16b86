"""The bus monitor: the latest of each message, decoded only when a page asks."""

from collections import deque
from math import isfinite
from typing import Any, Final, NamedTuple

from bus.additions import added
from bus.can.frame import BIT_NS, hex_identifier
from bus.rs485 import characters, ports
from bus.timebase import SECOND
from bus.wiring.units import AT_ADDRESS
from orchestrator.recording.batch import Batch, Observer

MAX_MESSAGES: Final = 256
"""On each bus. Stray identifiers beyond this count only towards the load."""
_LOAD_CYCLES: Final = 10
_DAMAGED: Final = -1


class Traffic(NamedTuple):
    line: dict[int, tuple[int, int, characters.Chars]]
    """By register: how many, and the time and the characters of the last."""
    can: dict[tuple[int, int], tuple[int, int, bytes]]
    """The same, by identifier and length."""
    summary: dict[str, dict[str, float]]


class Monitor(Observer):
    def __init__(self) -> None:
        self._line: dict[int, tuple[int, int, characters.Chars]] = {}
        self._can: dict[tuple[int, int], tuple[int, int, bytes]] = {}
        self._can_errors = 0
        self._busy: deque[tuple[int, int, int]] = deque([(0, 0, 0)], maxlen=_LOAD_CYCLES + 1)
        """A time, and how long each bus had been busy by then."""

    def observe(self, batch: Batch) -> None:
        for time_ns, chars in batch.line:
            transaction = characters.decode(chars)
            _count(self._line, transaction.register if transaction else _DAMAGED, time_ns, chars)
        for time_ns, identifier, data, _ in batch.can:
            _count(self._can, (identifier, len(data)), time_ns, data)
        self._can_errors += len(batch.can_errors)
        last_ns, line_ns, can_ns = self._busy[-1]
        line_ns += sum(len(chars) for _, chars in batch.line) * characters.CHARACTER_NS
        can_ns += sum(record[3] for record in batch.can) * BIT_NS
        if last_ns == batch.until_ns:
            self._busy.pop()
        self._busy.append((batch.until_ns, line_ns, can_ns))

    def traffic(self) -> Traffic:
        span_ns, line_ns, can_ns = (
            b - a for a, b in zip(self._busy[0], self._busy[-1], strict=True)
        )
        damaged = self._line.get(_DAMAGED, (0,))[0]
        summary = {
            "rs485": {"load": line_ns / max(span_ns, 1), "errors": damaged},
            "can": {"load": can_ns / max(span_ns, 1), "errors": self._can_errors},
        }
        return Traffic(dict(self._line), dict(self._can), summary)


def _count(table: dict[Any, Any], key: Any, time_ns: int, content: Any) -> None:
    if key in table or len(table) < MAX_MESSAGES or key == _DAMAGED:
        table[key] = table.get(key, (0,))[0] + 1, time_ns, content


def rows(traffic: Traffic) -> list[dict[str, Any]]:
    """`fields` is None for a poll with no reply, and empty for what cannot be decoded."""
    found = []
    for (identifier, length), (count, time_ns, data) in sorted(traffic.can.items()):
        spec = added().find(identifier, length)
        values = spec.layout.unpack(int.from_bytes(data, "little"))._asdict() if spec else {}
        found.append(
            {
                "bus": "can",
                "id": hex_identifier(identifier),
                "name": spec.name if spec else "",
                "block": spec.sender if spec else "",
                "count": count,
                "t_s": time_ns / SECOND,
                "raw": data.hex(" ").upper(),
                "fields": {k: v if isfinite(v or 0) else None for k, v in values.items()},
            }
        )
    for register, (count, time_ns, chars) in sorted(traffic.line.items()):
        transaction, port = characters.decode(chars), ports.BY_REGISTER.get(register)
        fitting = AT_ADDRESS.get(register >> 4)
        fields: dict[str, Any] | None = {}
        if transaction and transaction.word is None:
            fields = None
        elif transaction and port:
            fields = ports.decode(register, transaction.word)._asdict()
        found.append(
            {
                "bus": "rs485",
                "id": f"{register >> 4:02d}.{register & 0xF:X}" if transaction else "",
                "name": port.name if port else "",
                "block": fitting.name if fitting else "",
                "count": count,
                "t_s": time_ns / SECOND,
                "raw": " ".join(f"{char:03X}" for char in chars),
                "fields": fields,
            }
        )
    return found

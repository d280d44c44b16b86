"""Both buses' load and errors, second by second, and how often each message was sent."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any, Final

from bus.additions import added
from bus.can.frame import BIT_NS, hex_identifier
from bus.can.line import ERROR_FRAME_BITS
from bus.rs485 import characters, ports
from bus.text import tr
from bus.timebase import SECOND
from orchestrator.recording.trace import TraceFrame
from sautk._language import translate
from sautk._report.series import MAX_STRETCHES, TICKS_PER_S, Curve

MAX_MESSAGES: Final = 300
_LOADS: Final = ("line_load", "can_load")
_ERRORS: Final = ("corrupted", "unanswered", "can_errors")
_without_time: Final = itemgetter(slice(1, None))

Message = tuple[str, str, str]
"""The bus, the address or identifier, and the name."""


@dataclass(eq=False, slots=True)
class _Sort:
    """Frames that count alike. They share one instance, which is quick to tally by identity."""

    load: str
    busy_ns: int
    error: str | None
    message: Message | None = None


_sort: Final = lru_cache(maxsize=4096)(_Sort)


def line_message(transaction: characters.Transaction) -> Message:
    port = ports.BY_REGISTER.get(transaction.register)
    name = port.name if port else translate(tr("port {number}", number=transaction.selector))
    return "RS-485", f"{transaction.address:02d}", name


def can_message(identifier: int, length: int) -> Message:
    spec = added().find(identifier, length)
    return "CAN", f"0x{hex_identifier(identifier)}", spec.name if spec else "unknown"


def _sort_of(body: tuple[Any, ...]) -> _Sort:
    match body:
        case (chars,):
            busy_ns, transaction = len(chars) * characters.CHARACTER_NS, characters.decode(chars)
            if transaction is None:
                return _sort("line_load", busy_ns, "corrupted")
            error = "unanswered" if transaction.word is None else None
            return _sort("line_load", busy_ns, error, line_message(transaction))
        case (identifier, data, bits):
            return _sort("can_load", bits * BIT_NS, None, can_message(identifier, len(data)))
    return _sort("can_load", ERROR_FRAME_BITS * BIT_NS, "can_errors")


class Traffic:
    def __init__(self, duration_s: float) -> None:
        self._duration_s = duration_s
        self._sort_of = lru_cache(maxsize=2048)(_sort_of)
        self._stretch = int(duration_s) // MAX_STRETCHES + 1
        self._curves = {name: Curve(100, self._stretch) for name in _LOADS + _ERRORS}
        self._seconds: list[tuple[int, dict[str, int]]] = []
        self.totals: Counter[str] = Counter()
        """Each bus's busy time in nanoseconds, and the count of each kind of error."""
        self.frames: Counter[str] = Counter()
        self.messages: Counter[Message] = Counter()
        self.unanswered: Counter[Message] = Counter()

    def read(self, frames: Iterable[TraceFrame], *also: Callable[[list[TraceFrame]], None]) -> None:
        """Each second's frames are handed on to `also`, so that the trace is read once."""
        last = -1
        for second, group in groupby(frames, lambda frame: frame[0] // SECOND):
            self._count_silence(last + 1, second - 1)
            found = list(group)
            for reader in also:
                reader(found)
            self._count(second, found)
            last = second
        if last >= 0:
            self._count_silence(last + 1, int(self._duration_s) - 1)
        self._flush()

    def _count_silence(self, first: int, last: int) -> None:
        for second in sorted({first, last}) if first <= last else ():
            self._count(second, [])

    def _count(self, second: int, frames: list[TraceFrame]) -> None:
        sums = dict.fromkeys(self._curves, 0)
        for sort, count in Counter(map(self._sort_of, map(_without_time, frames))).items():
            message = sort.message
            sums[sort.load] += sort.busy_ns * count
            if sort.error:
                sums[sort.error] += count
            if sort.error != "can_errors":
                self.frames[sort.load] += count
            if message and (message in self.messages or len(self.messages) < MAX_MESSAGES):
                self.messages[message] += count
                if sort.error:
                    self.unanswered[message] += count
        self.totals.update(sums)
        self._seconds.append((second, sums))
        if len(self._seconds) >= self._stretch:
            self._flush()

    def _flush(self) -> None:
        ticks = [second * TICKS_PER_S for second, _ in self._seconds]
        for name in _ERRORS:
            self._curves[name].extend(ticks, [sums[name] for _, sums in self._seconds])
        # The part of a second that ends a run would look like a fall in the load.
        whole = [sums for second, sums in self._seconds if second + 1 <= max(self._duration_s, 1)]
        for name in _LOADS:
            self._curves[name].extend(ticks, [100 * sums[name] / SECOND for sums in whole])
        self._seconds.clear()

    def mean_percent(self, load: str) -> float:
        return 100 * self.totals[load] / SECOND / self._duration_s if self._duration_s else 0

    def peak_percent(self, load: str) -> float:
        return max((value for _, value in self._curves[load].points()), default=0)

    def data(self) -> dict[str, Any]:
        return {name: curve.data() for name, curve in self._curves.items()}

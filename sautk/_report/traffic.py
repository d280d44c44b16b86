"""Both buses' load and errors, second by second, and how often each message was sent."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any, Final, NamedTuple

from bus import can_messages, ports, rs485
from bus.can_bus import ERROR_FRAME_BITS
from bus.can_frame import BIT_NS
from bus.timebase import SECOND
from orchestrator.recording.trace import TraceFrame
from sautk._report.series import MAX_STRETCHES, TICKS_PER_S, Curve

MAX_MESSAGES: Final = 300
_LOADS: Final = ("line_load", "can_load")
_ERRORS: Final = ("spoilt", "unanswered", "can_errors")


class _Class(NamedTuple):
    load: str
    busy_ns: int
    error: str | None
    message: tuple[str, str, str] | None = None


@lru_cache(maxsize=4096)
def _classify(body: tuple[Any, ...]) -> _Class:
    """Of a frame without its time."""
    match body:
        case (chars,):
            busy_ns, transaction = len(chars) * rs485.CHARACTER_NS, rs485.decode(chars)
            if transaction is None:
                return _Class("line_load", busy_ns, "spoilt")
            port = ports.BY_REGISTER.get(transaction.register)
            name = port.name if port else f"port {transaction.selector}"
            error = "unanswered" if transaction.word is None else None
            return _Class(
                "line_load", busy_ns, error, ("RS-485", f"{transaction.address:02d}", name)
            )
        case (identifier, data, bits):
            spec = can_messages.BY_FRAME.get((identifier, len(data)))
            message = "CAN", f"0x{identifier:03X}", spec.name if spec else "unknown"
            return _Class("can_load", bits * BIT_NS, None, message)
    return _Class("can_load", ERROR_FRAME_BITS * BIT_NS, "can_errors")


class Traffic:
    def __init__(self, duration_s: float) -> None:
        self._duration_s = duration_s
        self._stretch = int(duration_s) // MAX_STRETCHES + 1
        self._curves = {name: Curve(100, self._stretch) for name in _LOADS + _ERRORS}
        self._seconds: list[tuple[int, Counter[str]]] = []
        self._busy_ns: Counter[str] = Counter()
        self.frames: Counter[str] = Counter()
        self.errors: Counter[str] = Counter()
        self.messages: Counter[tuple[str, str, str]] = Counter()
        self.unanswered: Counter[tuple[str, str, str]] = Counter()

    def read(self, frames: Iterable[TraceFrame], also: Callable[[TraceFrame], None]) -> None:
        """Every frame is handed on to `also`, so that the trace is read once."""
        last = -1
        for second, group in groupby(frames, lambda frame: frame[0] // SECOND):
            found = list(group)
            for frame in found:
                also(frame)
            for quiet in sorted({last + 1, second - 1}) if second > last + 1 else ():
                self._count(quiet, [])
            self._count(second, found)
            last = second
        if self.frames and last + 1 < self._duration_s:
            self._count(last + 1, [])
        self._flush()

    def _count(self, second: int, frames: list[TraceFrame]) -> None:
        sums: Counter[str] = Counter()
        for body, count in Counter(map(itemgetter(slice(1, None)), frames)).items():
            load, busy_ns, error, message = _classify(body)
            sums[load] += busy_ns * count
            self.frames[load] += count * (error != "can_errors")
            if error:
                sums[error] += count
                self.errors[error] += count
            if message and (message in self.messages or len(self.messages) < MAX_MESSAGES):
                self.messages[message] += count
                if error:
                    self.unanswered[message] += count
        self._busy_ns.update({load: sums[load] for load in _LOADS})
        if second + 1 <= self._duration_s or not second or any(sums[name] for name in _ERRORS):
            self._seconds.append((second, sums))
        if len(self._seconds) >= self._stretch:
            self._flush()

    def _flush(self) -> None:
        ticks = [second * TICKS_PER_S for second, _ in self._seconds]
        for name, curve in self._curves.items():
            factor = 100 / SECOND if name in _LOADS else 1
            curve.extend(ticks, [sums[name] * factor for _, sums in self._seconds])
        self._seconds.clear()

    def mean_percent(self, load: str) -> float:
        return 100 * self._busy_ns[load] / SECOND / self._duration_s if self._duration_s else 0

    def peak_percent(self, load: str) -> float:
        return max((value for _, value in self._curves[load].points()), default=0)

    def data(self) -> dict[str, Any]:
        return {name: curve.data() for name, curve in self._curves.items()}

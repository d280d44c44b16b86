"""Each CAN message keeps to its declaration: sender, length, ranges and period."""

from functools import lru_cache
from typing import Any, Final

from bus.additions import added
from bus.can import messages as can
from bus.can.frame import EXTENDED, Frame, hex_identifier
from bus.fields import Origin
from bus.text import tr
from bus.timebase import CYCLE_S
from bus.wiring.units import UNITS
from orchestrator.recording.batch import Event
from orchestrator.rules.monitor import CAN, BlockMonitor, Monitor
from orchestrator.rules.protocol.ranges import out_of_range
from orchestrator.rules.rule import ANY_PROFILE, MAKER, OURS, rule

LATE_BY_S: Final = 0.15
START_UP_S: Final = 5
FLOOD: Final = 3
"""Over `WINDOW_S`, a periodic message may come this many times as often as declared."""
WINDOW_S: Final = 10
_ON_CAN: Final = tuple(kind for kind, unit in UNITS.items() if unit.on_can)
_BY_IDENTIFIER: Final = {spec.identifier: spec for spec in can.SPECS.values()}
_MAKERS_PERIODS: Final = frozenset({"IPD_STATE", "IPD_DPS_FAULT"})
_BLOK_ONLY: Final = frozenset({"ALS_EN_STATE", "BLOK_STATE"})

FRAMES: Final = {
    kind: rule(
        f"protocol.{kind}.frames",
        OURS,
        "CAN",
        kind,
        "The block sends only its own messages, each with its length and within its ranges.",
        check="protocol",
    )
    for kind in _ON_CAN
}
PERIODS: Final = {
    cls: rule(
        f"protocol.period.{spec.name.lower()}",
        MAKER if spec.origin is Origin.MAKER and spec.name in _MAKERS_PERIODS else OURS,
        "CAN",
        spec.sender,
        tr(
            "{spec} is sent every {period_ms} ms, at most 150 ms late, and does not flood.",
            spec=spec.name,
            period_ms=spec.period_ms,
        ),
        profiles={"blok"} if spec.name in _BLOK_ONLY else ANY_PROFILE,
        check="protocol",
    )
    for cls, spec in can.SPECS.items()
    if spec.period_ms and spec.sender in _ON_CAN
}
OUTSIDE: Final = rule(
    "protocol.outside_frames",
    OURS,
    "CAN",
    None,
    "A frame from outside the rig is a declared message, with its length and within its ranges.",
    check="protocol",
)


@lru_cache(maxsize=1024)
def frame_error(frame: Frame, sender: str | None = None) -> tuple[str, str] | None:
    """What was expected and what was seen, if the frame is wrong."""
    identifier, data = frame
    spec = can.BY_FRAME.get((identifier, len(data))) or _BY_IDENTIFIER.get(identifier)
    if spec is None:
        seen = tr("the unknown identifier {id}", id=hex_identifier(identifier))
        return tr("a declared message"), seen
    if sender and sender != spec.sender:
        expected = tr("{name} only from {sender}", name=spec.name, sender=spec.sender)
        return expected, tr("it from {sender}", sender=sender)
    if len(data) != spec.length:
        expected = tr("{name} with a length of {length}", name=spec.name, length=spec.length)
        return expected, tr("a length of {length}", length=len(data))
    return out_of_range(spec.name, spec.layout, can.decode(frame))


class _Period:
    """One periodic message."""

    def __init__(self, cls: type[Any], t_s: float) -> None:
        self.cls, self.rule, self.count = cls, PERIODS[cls], 0
        self.last_s, self.due_s = t_s, t_s + START_UP_S
        self.name, self.period_s = can.SPECS[cls].name, (can.SPECS[cls].period_ms or 0) / 1000


class Frames(BlockMonitor):
    """A capture shows no wires, so there a message is required only once it has been seen."""

    kinds = _ON_CAN
    needs = CAN

    def start(self) -> None:
        tap, profile = self.tap, self.scene.locomotive.profile
        self._rule, self._counted_s = FRAMES[tap.unit.kind], tap.t_s
        self._started_s = self._next_s = tap.t_s + START_UP_S
        # A captured frame may lie anywhere in its cycle.
        self._late_s = LATE_BY_S + CYCLE_S * self.scene.captured
        self._periods = {
            cls: _Period(cls, tap.t_s)
            for cls, each in PERIODS.items()
            if each.block == tap.unit.kind and profile in each.profiles
        }

    def on_cycle(self) -> None:
        tap = self.tap
        if "cab_key" in tap.inbox.levels or tap.t_s < tap.settled_s:
            for period in self._periods.values():
                period.due_s = tap.t_s + START_UP_S
        if tap.t_s > self._next_s:
            self._find_late(tap.t_s)
        if tap.out.can:
            self._judge_sent(tap.t_s)

    def _judge_sent(self, t_s: float) -> None:
        tap = self.tap
        for frame in tap.out.can:
            if (error := frame_error(frame, tap.unit.kind)) and frame[0] not in added().own:
                self.broken(self._rule, *error)
        self.times[self._rule] += 1
        for message in tap.sent:
            if period := self._periods.get(type(message)):
                self.times[period.rule] += 1
                period.count += 1
                period.last_s, period.due_s = t_s, t_s + period.period_s + self._late_s
                if period.due_s < self._started_s and not self.scene.captured:
                    period.due_s = self._started_s
                if period.due_s < self._next_s:
                    self._next_s = period.due_s
        if (span_s := t_s - self._counted_s) >= WINDOW_S:
            for period in self._periods.values():
                if (count := period.count) > FLOOD * span_s / period.period_s:
                    seen = tr("{count} frames in {seconds:.1f} s", count=count, seconds=span_s)
                    self._break(period, seen)
                period.count, self._counted_s = 0, t_s

    def _is_owed(self, period: _Period) -> bool:
        """A cab's block speaks while its cab leads; the idle cab's decoder says it is alive."""
        if self.scene.captured:
            # A frame does not say which cab sent it, and is laid to the first.
            return self.tap.cab != 2 and self.times[period.rule] > 0
        return bool(self.tap.levels.get("cab_key", True)) == (period.cls is not can.DksvIdle)

    def _find_late(self, t_s: float) -> None:
        for period in self._periods.values():
            if t_s > period.due_s:
                if self._is_owed(period):
                    silent_s = t_s - period.last_s
                    self._break(period, tr("none for {seconds:.1f} s", seconds=silent_s))
                period.due_s = t_s + START_UP_S
        self._next_s = min([period.due_s for period in self._periods.values()])

    def _break(self, period: _Period, seen: str) -> None:
        name, period_s = period.name, period.period_s
        expected = tr("{name} with a period of {period:g} s", name=name, period=period_s)
        self.broken(period.rule, expected, seen)


class OutsideFrames(Monitor):
    needs = CAN

    def on_event(self, event: Event) -> None:
        if frame := event.get("can_frame"):
            identifier = frame["id"] | EXTENDED * frame["extended"]
            error = frame_error((identifier, bytes.fromhex(frame["data"])))
            if error and identifier not in added().own:
                self.broken(OUTSIDE, *error)
            else:
                self.held(OUTSIDE)

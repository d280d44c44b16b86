"""Each CAN message keeps to its declaration: sender, length, ranges and period."""

from functools import lru_cache
from typing import Any, Final

from bus.additions import added
from bus.can import messages as can
from bus.can.frame import EXTENDED, Frame, spelt_identifier
from bus.fields import Origin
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
        f"{spec.name} is sent every {spec.period_ms} ms, at most 150 ms late, and does not flood.",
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
        return "a declared message", f"the unknown identifier {spelt_identifier(identifier)}"
    if sender and sender != spec.sender:
        return f"{spec.name} only from {spec.sender}", f"it from {sender}"
    if len(data) != spec.length:
        return f"{spec.name} with a length of {spec.length}", f"a length of {len(data)}"
    return out_of_range(spec.name, spec.layout, can.decode(frame))


class Frames(BlockMonitor):
    """A capture shows no wires, so there a message is owed only once it has been seen."""

    kinds = _ON_CAN
    needs = CAN

    def start(self) -> None:
        tap, profile = self.tap, self.scene.locomotive.profile
        self._periods = {
            cls: (can.SPECS[cls].period_ms or 0) / 1000
            for cls, each in PERIODS.items()
            if each.block == tap.unit.kind and profile in each.profiles
        }
        self._due_s = dict.fromkeys(self._periods, tap.t_s + START_UP_S)
        self._next_s = tap.t_s + START_UP_S
        self._counts = dict.fromkeys(self._periods, 0)
        self._counted_s = tap.t_s

    def on_cycle(self) -> None:
        tap = self.tap
        if "cab_key" in tap.inbox.levels or tap.t_s < tap.settled_s:
            self._due_s = dict.fromkeys(self._periods, tap.t_s + START_UP_S)
        if tap.t_s > self._next_s:
            self._find_late()
        if tap.out.can:
            self._judge_sent()

    def _judge_sent(self) -> None:
        tap, frames = self.tap, FRAMES[self.tap.unit.kind]
        for frame in tap.out.can:
            if (error := frame_error(frame, tap.unit.kind)) and frame[0] not in added().own:
                self.broken(frames, *error)
        self.held(frames)
        for cls in map(type, tap.sent):
            if cls in self._periods:
                self.held(PERIODS[cls])
                self._counts[cls] += 1
                due_s = tap.t_s + self._periods[cls] + LATE_BY_S
                if self.scene.captured:
                    # A captured frame may lie anywhere in its cycle.
                    self._due_s[cls] = due_s + CYCLE_S
                else:
                    self._due_s[cls] = max(due_s, tap.started_s + START_UP_S)
        self._next_s = min(self._due_s.values())
        if tap.t_s - self._counted_s >= WINDOW_S:
            self._find_floods(tap.t_s - self._counted_s)

    def _owed(self, cls: type[Any]) -> object:
        """A cab's block speaks while its cab leads; the idle cab's decoder says it is alive."""
        if self.scene.captured:
            # A frame does not say which cab sent it, and is laid to the first.
            return self.tap.cab != 2 and self.scene.ledger.times[PERIODS[cls]]
        return self.tap.levels.get("cab_key", True) == (cls is not can.DksvIdle)

    def _find_late(self) -> None:
        tap = self.tap
        for cls, period_s in self._periods.items():
            if tap.t_s > self._due_s[cls]:
                if self._owed(cls):
                    silent_s = tap.t_s - max(tap.said_s(cls), tap.started_s)
                    expected = f"{can.SPECS[cls].name} with a period of {period_s:g} s"
                    self.broken(PERIODS[cls], expected, f"none for {silent_s:.1f} s")
                self._due_s[cls] = tap.t_s + START_UP_S
        self._next_s = min(self._due_s.values())

    def _find_floods(self, span_s: float) -> None:
        for cls, count in self._counts.items():
            period_s = self._periods[cls]
            if count > FLOOD * span_s / period_s:
                expected = f"{can.SPECS[cls].name} with a period of {period_s:g} s"
                self.broken(PERIODS[cls], expected, f"{count} frames in {span_s:.0f} s")
        self._counts, self._counted_s = dict.fromkeys(self._periods, 0), self.tap.t_s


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

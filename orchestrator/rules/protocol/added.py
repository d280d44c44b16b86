"""The user's messages keep to their DBC, and an added node sends nothing else.

As ours are, they are judged as the sender hands them over, so a fault of the bus breaks no rule.
"""

from functools import lru_cache
from typing import TYPE_CHECKING, Final

from bus.additions import Additions, added
from bus.can import messages as can
from bus.can.frame import EXTENDED, Frame, hex_identifier
from bus.text import labelled, tr
from bus.timebase import CYCLE_S
from bus.wiring.units import UNITS
from orchestrator.recording.batch import Event
from orchestrator.rules.monitor import CAN, ON_DEMAND, Monitor
from orchestrator.rules.rule import ANY_PROFILE, USER, Rule
from orchestrator.rules.tap import Tap

if TYPE_CHECKING:
    from bus.dbc.layout import OwnSpec

LATE_BY_S: Final = 0.15
START_UP_S: Final = 5
RATE_FACTOR: Final = 1.5
"""The mean rate may be this many times the declared one, or as many times less."""
ON_CHANGE_FACTOR: Final = 3
WINDOW_S: Final = 2
WINDOW_PERIODS: Final = 10
_OURS: Final = {spec.identifier: spec for spec in can.SPECS.values()}


@lru_cache(maxsize=8)
def added_rules(additions: Additions) -> dict[str, Rule]:
    found: dict[str, Rule] = {}

    def declare(id: str, place: str, block: str, sentence: str) -> None:
        answers = block if block in UNITS or block in additions.nodes else None
        found[id] = Rule(id, USER, place, answers, sentence, ANY_PROFILE, "protocol", None, (), CAN)

    for node in additions.nodes:
        sentence = tr("{node} sends only declared messages, and none of another's.", node=node)
        declare(f"protocol.{node}.frames", "--add", node, sentence)
    for spec in additions.own.values():
        name, ms = spec.name, spec.period_ms
        sentences = {
            "length": tr("{name} has a length of {length}.", name=name, length=spec.length),
            "range": tr("Each signal of {name} is within its range.", name=name),
            "period": tr("{name} is sent every {ms} ms.", name=name, ms=ms) if ms else "",
            "sender": tr("Only {node} sends {name}.", name=name, node=", ".join(spec.senders))
            if _is_in_rig(spec, additions)
            else "",
        }
        for what, text in sentences.items():
            if text:
                declare(f"protocol.{what}.{name.lower()}", spec.place, spec.sender, text)
    return found


def _is_in_rig(spec: "OwnSpec", additions: Additions) -> bool:
    """Otherwise any block may stand for its sender."""
    return bool(spec.senders) and all(s in UNITS or s in additions.nodes for s in spec.senders)


class _Pace:
    """One periodic message from one sender."""

    def __init__(self, spec: "OwnSpec", due_s: float) -> None:
        self.spec, self.period_s, self.due_s = spec, (spec.period_ms or 0) / 1000, due_s
        self.last_s: float | None = None
        self.since_s: float | None = None
        self.count = 0


class AddedFrames(Monitor):
    """One for each block, and one for the frames from outside the rig.

    A period is required of the user's block that the DBC names, and of whoever has once sent it.
    """

    profiles = ON_DEMAND

    def start(self) -> None:
        self._added, self._tap = added(), self._group.tap
        self._rules, self._paces = added_rules(self._added), dict[int, _Pace]()
        tap = self._tap
        if tap and tap.unit.kind in self._added.users and not self.scene.captured:
            for spec in self._added.own.values():
                if spec.period_ms and spec.senders == (tap.unit.kind,):
                    first_s = tap.t_s + START_UP_S + spec.period_ms / 1000
                    self._paces[spec.identifier] = _Pace(spec, first_s)

    def _rule(self, what: str, spec: "OwnSpec") -> Rule:
        return self._rules[f"protocol.{what}.{spec.name.lower()}"]

    def on_event(self, event: Event) -> None:
        if frame := event.get("can_frame"):
            if spec := self._added.own.get(frame["id"] | EXTENDED * frame["extended"]):
                self._judge_content(spec, bytes.fromhex(frame["data"]))

    def on_cycle(self) -> None:
        if (tap := self._tap) is None:
            return
        resting = not tap.levels.get("cab_key", True) or tap.t_s < tap.settled_s
        for pace in self._paces.values():
            if resting or self._is_late(tap, pace):
                pace.due_s, pace.since_s = tap.t_s + START_UP_S + pace.period_s, None
        for frame in tap.out.can:
            self._judge_sent(tap, frame)
        for pace in self._paces.values():
            self._judge_rate(tap.t_s, pace)

    def _judge_sent(self, tap: Tap, frame: Frame) -> None:
        spec, kind = self._added.own.get(frame[0]), tap.unit.kind
        if kind in self._added.nodes:
            self._judge_choice(kind, frame, spec is not None)
        if spec is None:
            return
        self._judge_content(spec, frame[1])
        if _is_in_rig(spec, self._added) and not self.scene.captured:
            senders = ", ".join(spec.senders)
            expected = tr("{name} only from {sender}", name=spec.name, sender=senders)
            seen = tr("it from {sender}", sender=kind)
            self.require(self._rule("sender", spec), kind in spec.senders, expected, seen)
        if spec.period_ms:
            pace = self._paces.setdefault(frame[0], _Pace(spec, 0))
            # A captured frame may lie anywhere in its cycle.
            due_s = tap.t_s + pace.period_s + LATE_BY_S + CYCLE_S * self.scene.captured
            pace.due_s, pace.last_s, pace.count = due_s, tap.t_s, pace.count + 1
            self.held(self._rule("period", spec))

    def _judge_choice(self, node: str, frame: Frame, own: bool) -> None:
        """It may stand for a device of ours that is no block, such as TSKBM."""
        rule, spec = self._rules[f"protocol.{node}.frames"], _OURS.get(frame[0])
        if own or (spec and spec.sender not in UNITS and spec.length == len(frame[1])):
            self.held(rule)
        elif spec:
            expected = tr("{name} only from {sender}", name=spec.name, sender=spec.sender)
            self.broken(rule, expected, tr("it from {sender}", sender=node))
        else:
            seen = tr("the unknown identifier {id}", id=hex_identifier(frame[0]))
            self.broken(rule, tr("a message that --dbc declares"), seen)

    def _judge_content(self, spec: "OwnSpec", data: bytes) -> None:
        if len(data) != spec.length:
            expected = tr("{name} with a length of {length}", name=spec.name, length=spec.length)
            seen = tr("a length of {length}", length=len(data))
            self.broken(self._rule("length", spec), expected, seen)
            return
        self.held(self._rule("length", spec))
        if error := spec.layout.out_of_range(int.from_bytes(data, "little")):
            expected = labelled(spec.name, error[0])
            self.broken(self._rule("range", spec), expected, error[1])
        else:
            self.held(self._rule("range", spec))

    def _is_late(self, tap: Tap, pace: _Pace) -> bool:
        if late := tap.t_s > pace.due_s + 1e-6:
            silent_s = tap.t_s - (tap.started_s if pace.last_s is None else pace.last_s)
            self._off_pace(pace, tr("none for {seconds:.1f} s", seconds=silent_s))
        return late

    def _judge_rate(self, t_s: float, pace: _Pace) -> None:
        """A window opens with a frame."""
        if pace.since_s is None:
            pace.since_s, pace.count = t_s if pace.last_s == t_s else None, 0
        elif (span_s := t_s - pace.since_s) >= max(WINDOW_S, WINDOW_PERIODS * pace.period_s):
            due = span_s / pace.period_s
            most = due * (ON_CHANGE_FACTOR if pace.spec.on_change else RATE_FACTOR)
            if not due / RATE_FACTOR - 1 <= pace.count <= most + 1:
                seen = tr("{count} frames in {seconds:.1f} s", count=pace.count, seconds=span_s)
                self._off_pace(pace, seen)
            pace.since_s, pace.count = t_s, 0

    def _off_pace(self, pace: _Pace, seen: str) -> None:
        name, period_s = pace.spec.name, pace.period_s
        expected = tr("{name} with a period of {period:g} s", name=name, period=period_s)
        self.broken(self._rule("period", pace.spec), expected, seen)

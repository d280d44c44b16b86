"""MPD-N: its position, what it passes down from the radio, and its reports to the ground."""

from dataclasses import dataclass
from math import degrees
from operator import itemgetter
from typing import Any, Final

from bus.can import messages as can
from bus.signals import ASPECT_NAMES
from orchestrator.rules.contracts import satellite
from orchestrator.rules.contracts.code_list import CodeList
from orchestrator.rules.contracts.common import contract_of, events, sent
from orchestrator.rules.contracts.satellite import SENT_S, Fix
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import (
    ANY,
    Either,
    Signal,
    Unordered,
    computed,
    derived,
    during,
    fact,
    follows,
    near,
    once_each,
    signal,
    when,
)

REPORT_S: Final = 1.6
"""A report is made each second, of what was heard up to half a second before."""
REPEAT_S: Final = 2.5
SOONEST_REPEAT_S: Final = 0.95
LIMITS_A_SECOND: Final = 8
ERROR_DEG: Final = 2e-6
_NONE: Final[tuple[Any, ...]] = ()
_ROW: Final = itemgetter(*can.GroundLimit._fields, "placed")


@dataclass(slots=True)
class _Held:
    limit: can.GroundLimit
    sent_s: float
    """Or when it came, until it is first sent."""
    sent: bool = False
    answered_s: float = 0
    placed: bool | None = None


class MpdN(BlockMonitor):
    """The limits that it holds, and what it has heard of them."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.uptime_s, self.codes = 0, CodeList()
        self.limits = _NONE
        """Each with what BS-SN's word on it may be."""
        self.alarms = self.new_answers = self.old_answers = self.reported = self.unheld = _NONE
        """Those of this cycle. An answer is a limit with `placed`."""
        self.silent_s = self.round_s = 0.0
        """The longest that a limit has gone unsent, and how long a round of them may take."""
        self._kept = self.scene.kept.setdefault(self.tap.name, {})
        self._held = {n: _Held(limit, self.tap.t_s) for n, limit in self._kept.items()}
        self._dropped: dict[can.GroundLimit, float] = {}
        self._report: Any = None

    def on_cycle(self) -> None:
        tap = self.tap
        self.alarms = self.new_answers = self.old_answers = self.reported = self.unheld = _NONE
        self.uptime_s = int(tap.t_s - tap.started_s + 1e-6)
        for message in tap.received:
            if type(message) is can.SautCode:
                self.codes.take(message)
            elif type(message) is can.GroundLimitAck:
                self._hear_answer(message)
        for _, kind, fields in tap.inbox.edges.get("radio", ()):
            if kind == "hot_box":
                self.alarms += (can.HotBox(**fields),)
            elif kind == "limit":
                self._drop((limit := can.GroundLimit(**fields)).number)
                self._held[limit.number], self._kept[limit.number] = _Held(limit, tap.t_s), limit
        for message in tap.sent:
            if type(message) is can.GroundLimit:
                self._see_limit(message)
        if tap.out.levels and (report := tap.outputs["uplink"]) != self._report:
            self._report, self.reported = (
                report,
                tuple(map(_ROW, (report or {}).get("answers", ()))),
            )
        if (self._held or self.limits) and tap.out.wake_ns:
            self._age_limits(tap.t_s)

    def _drop(self, number: int) -> None:
        if held := self._held.pop(number, None):
            self._dropped = {k: t_s for k, t_s in self._dropped.items() if t_s > self.tap.t_s}
            self._dropped[held.limit] = self.tap.t_s + SENT_S
            del self._kept[number]

    def _hear_answer(self, answer: can.GroundLimitAck) -> None:
        held = self._held.get(answer.number)
        if held and held.limit.speed_kmh == answer.speed_kmh:
            if held.placed == answer.placed or not held.sent:
                self.old_answers += ((*held.limit, answer.placed),)
            else:
                self.new_answers += ((*held.limit, answer.placed),)
            if held.sent:
                held.placed, held.answered_s = answer.placed, self.tap.t_s
                if not answer.speed_kmh:
                    self._drop(answer.number)

    def _see_limit(self, limit: can.GroundLimit) -> None:
        held = self._held.get(limit.number)
        if held and held.limit == limit:
            held.sent, held.sent_s = True, self.tap.t_s
        elif self._dropped.get(limit, 0) < self.tap.t_s:
            self.unheld += (limit,)

    def _age_limits(self, t_s: float) -> None:
        self.round_s, listed = REPEAT_S + len(self._held) / LIMITS_A_SECOND, []
        self.silent_s = max((t_s - held.sent_s for held in self._held.values()), default=0)
        for held in self._held.values():
            if (quiet_s := t_s - held.answered_s) > 2 * self.round_s:
                held.placed = None
            listed.append(
                (held.limit, held.placed, None if quiet_s > SOONEST_REPEAT_S else held.placed)
            )
        self.limits = tuple(listed)


def _reported_fix(fix: Fix | None) -> Any:
    if fix is None:
        return None, None, None
    return near(degrees(fix[0]), ERROR_DEG), near(degrees(fix[1]), ERROR_DEG), satellite.unix_s(fix)


def _listed(limits: tuple[Any, ...]) -> Unordered:
    return Unordered(((*limit, Either(*placed)) for limit, *placed in limits), _ROW)


def _as_events(answers: Signal) -> Signal:
    return answers.then(computed(lambda rows: [(*r[:2], r[-1]) for r in rows], answers), ())


rule = contract_of("mpd_n")
fix, limits = satellite.fix_on("mpd_satellite"), fact(MpdN, "limits")
motion = (
    (signal("IPD_STATE.status").or_else(1) == 0).then(signal("IPD_STATE.speed_kmh"), None),
    signal("MCO_STATE.permitted_kmh"),
    computed(ASPECT_NAMES.get, signal("MP_STATE.aspect")),
)
codes = computed(Unordered, fact(MpdN, "codes.codes").or_else(ANY))
new_answers, old_answers = fact(MpdN, "new_answers"), fact(MpdN, "old_answers")
answer_events = events("ground_limit", itemgetter(*can.GroundLimitAck._fields))

rule(
    "position",
    MANUAL,
    "1.4.18",
    "MPD_POSITION and each report give the receiver's fix.",
    follows(
        "MPD_POSITION.latitude_rad,longitude_rad,invalid", computed(satellite.position, fix), SENT_S
    ),
    follows("uplink.latitude_deg,longitude_deg,unix_s", computed(_reported_fix, fix), REPORT_S),
)
rule(
    "report",
    OURS,
    "1.4.18",
    "Each second's report gives what was heard on CAN in the last 2.5 s, and the time since start.",
    follows(
        "uplink.uptime_s,coordinate_m",
        (fact(MpdN, "uptime_s"), signal("SAUT_TRIP.coordinate_m")),
        REPORT_S,
    ),
    follows("uplink.speed_kmh,permitted_kmh,aspect", motion, REPORT_S),
    follows("uplink.codes", derived("SAUT_CODE").blank.then(None, codes), REPORT_S),
)
rule(
    "hot_box",
    OURS,
    "1.4.18",
    "Each hot-box alarm heard by radio is sent on CAN once, and no other is.",
    once_each(sent(can.HotBox), fact(MpdN, "alarms"), SENT_S),
)
rule(
    "limits",
    OURS,
    "1.4.18",
    "Each limit from the ground, and no other, is repeated on CAN, even after a loss of power.",
    during(limits).expect(fact(MpdN, "silent_s") <= fact(MpdN, "round_s")),
    when(sent(can.GroundLimit)).expect(~fact(MpdN, "unheld")),
)
rule(
    "limits_reported",
    OURS,
    "1.4.18",
    "A report lists the limits held, with BS-SN's word on each.",
    follows("uplink.limits", computed(_listed, limits), REPORT_S),
)
rule(
    "answers",
    OURS,
    "1.4.18",
    "Each new answer from BS-SN about a limit goes into an event and into the next report.",
    once_each(answer_events, _as_events(new_answers), SENT_S, _as_events(old_answers)),
    once_each(fact(MpdN, "reported", "uplink.answers"), new_answers, REPORT_S, old_answers),
)

"""Clause 1.2.13: DKSV-M's own checks with the switch at АЛС. ALSN alone is always so."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.signals import Aspect
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.rule import MANUAL, OURS, SAUT, Rule, Source, rule

PROFILES: Final = SAUT | {"alsn"}


def _rule(name: str, source: Source, clause: str, sentence: str) -> Rule:
    return rule(f"als.{name}", source, clause, "dksv_m", sentence, profiles=PROFILES)


NO_CHECKS: Final = _rule(
    "no_checks",
    MANUAL,
    "1.2.13.1",
    "At АЛС there is no periodic check under green, or under yellow below 60 km/h.",
)
FREQUENT_CHECKS: Final = _rule(
    "frequent_checks",
    MANUAL,
    "1.2.13.2",
    "At АЛС a check comes every 30-40 s under yellow above 60 km/h, red-yellow and red.",
)
WHITE_CHECKS: Final = _rule(
    "white_checks", MANUAL, "1.2.13.3", "At АЛС a check comes every 60-90 s under white."
)
KZH_SPEED: Final = _rule(
    "kzh_speed", MANUAL, "1.2.13.4", "At АЛС the EPK drops above Vkzh under red-yellow."
)
RED_SPEED: Final = _rule(
    "red_speed", MANUAL, "1.2.13.5", "At АЛС the EPK drops above 20 km/h under red."
)
UNANSWERED: Final = _rule(
    "unanswered", OURS, "1.2.13", "At АЛС a check that has no answer in 8 s drops the EPK."
)
ANSWER: Final = _rule("answer", OURS, "1.2.13", "At АЛС a check ends on РБ or РБС, and only so.")
EPK_CAUSE: Final = _rule(
    "epk_cause",
    OURS,
    "1.2.13",
    "At АЛС the EPK drops only for a check 8 s old, or for speed.",
)

YELLOW_KMH: Final = 60
RED_KMH: Final = 20
INTERVALS_S: Final = {NO_CHECKS: (inf, inf), FREQUENT_CHECKS: (30, 40), WHITE_CHECKS: (60, 90)}
ANSWER_S: Final = 8
WHISTLE_S: Final = 6
REACTION_S: Final = 0.5
SETTLE_S: Final = 1.5
"""A single check on a change of circumstances may come this much later, and is not periodic."""
FRESH_S: Final = 1.1
STALE_S: Final = 3
"""Between these two ages of the last speed, a block may or may not still go by it."""
_PERIODIC: Final[dict[int, Rule]] = {
    Aspect.GREEN: NO_CHECKS,
    Aspect.RED_YELLOW: FREQUENT_CHECKS,
    Aspect.RED: FREQUENT_CHECKS,
    Aspect.WHITE: WHITE_CHECKS,
}


class AtAls(BlockMonitor):
    kinds = ("dksv_m",)
    profiles = PROFILES

    def start(self) -> None:
        self._circumstances: object = None
        self._changed_s = self._quiet_s = self._away_s = self.tap.t_s
        self._asked_s = self._periodic_s = self._handle_s = self._cause_s = -inf
        self._asking = self._tripped = False

    def on_cycle(self) -> None:
        tap, levels = self.tap, self.tap.levels
        was_asking, self._asking = self._asking, bool(tap.outputs["vigilance_lamp"])
        state = None if levels.get("switch_saut", True) else tap.said(can.MpState)
        if state is None or not (levels.get("cab_key") and levels.get("epk_key")):
            self._circumstances, self._away_s, self._tripped = None, tap.t_s, False
            return
        if tap.inbox.levels.get("rb") or tap.inbox.levels.get("rbs"):
            self._handle_s = tap.t_s
        if self._asking and not (was_asking and self._asked_s > self._away_s):
            self._asked_s = tap.t_s
        motion = tap.heard(can.IpdState, FRESH_S)
        speed_kmh = motion.speed_kmh if motion and not motion.status else None
        self._periods(state.aspect, speed_kmh, self._asking and not was_asking)
        if tap.t_s - self._away_s > SETTLE_S and state.aspect != Aspect.DARK:
            self._answers(was_asking)
            self._feed(state.aspect, speed_kmh)
        else:
            self._cause_s = tap.t_s

    def _governing(self, aspect: int, speed_kmh: int | None) -> Rule | None:
        """With no speed, the checks are those for above 60 km/h (our reading)."""
        if aspect != Aspect.YELLOW:
            return _PERIODIC.get(aspect)
        if speed_kmh is None:
            last = self.tap.heard(can.IpdState, STALE_S)
            return FREQUENT_CHECKS if last is None or last.status else None
        if speed_kmh == YELLOW_KMH:
            return None
        return FREQUENT_CHECKS if speed_kmh > YELLOW_KMH else NO_CHECKS

    def _periods(self, aspect: int, speed_kmh: int | None, begins: bool) -> None:
        """An interval may count from the last check's start, or from its answer."""
        t_s, governing = self.tap.t_s, self._governing(aspect, speed_kmh)
        if (aspect, governing) != self._circumstances:
            self._circumstances = aspect, governing
            self._changed_s, self._quiet_s, self._periodic_s = t_s, t_s, -inf
        if governing is None:
            return
        least_s, most_s = INTERVALS_S[governing]
        if begins and t_s - self._changed_s > SETTLE_S:
            since_s, self._periodic_s = t_s - self._periodic_s, t_s
            if governing is NO_CHECKS:
                self.broken(governing, "no periodic check", "a check")
            elif since_s < least_s - REACTION_S:
                self.broken(governing, f"{least_s} s between checks", f"{since_s:.1f} s")
            else:
                self.held(governing)
        if self._asking or self._handle_s == t_s:
            self._quiet_s = t_s
        elif t_s - self._quiet_s > most_s + REACTION_S:
            self.broken(governing, f"a check within {most_s} s", "no check")
        elif governing is NO_CHECKS and t_s - self._changed_s > INTERVALS_S[FREQUENT_CHECKS][1]:
            self.held(governing)

    def _answers(self, was_asking: bool) -> None:
        t_s = self.tap.t_s
        if self._asking and self._asked_s < self._handle_s < t_s - REACTION_S:
            self.broken(ANSWER, "the check to end on the handle", "it go on")
        elif was_asking and not self._asking:
            levels = self.tap.levels
            answered = t_s - self._handle_s <= REACTION_S or levels.get("rb") or levels.get("rbs")
            self.require(ANSWER, answered, "the check to wait for the handle", "it end without")

    def _feed(self, aspect: int, speed_kmh: int | None) -> None:
        t_s, fed = self.tap.t_s, self.tap.outputs["epk_feed"]
        limits = (
            (KZH_SPEED, Aspect.RED_YELLOW, self.scene.locomotive.v_kzh_kmh),
            (RED_SPEED, Aspect.RED, RED_KMH),
        )
        last = self.tap.heard(can.IpdState, STALE_S)
        for speed_rule, under, limit_kmh in limits:
            over = aspect == under and speed_kmh is not None and speed_kmh > limit_kmh
            if self.overdue(speed_rule, over, not fed, REACTION_S):
                seen = f"it fed at {speed_kmh} km/h"
                self.broken(speed_rule, f"the EPK to drop above {limit_kmh} km/h", seen)
            # A right block may hold the EPK off from then until its key is turned.
            self._tripped |= aspect == under and last is not None and last.speed_kmh > limit_kmh
        waited_s = t_s - self._asked_s if self._asking else 0
        if self.overdue(UNANSWERED, waited_s > ANSWER_S, not fed, REACTION_S):
            self.broken(UNANSWERED, "the EPK to drop", f"it fed after {waited_s:.1f} s")
        self._tripped |= waited_s > ANSWER_S + WHISTLE_S
        if waited_s > ANSWER_S - REACTION_S or self._tripped:
            self._cause_s = t_s
        elif t_s - self._cause_s > REACTION_S:
            self.require(EPK_CAUSE, fed, "the EPK to be fed", "it dropped without a cause")

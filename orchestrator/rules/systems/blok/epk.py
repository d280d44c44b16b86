"""The EPK is the only brake of KLUB and BLOK. When it drops, and that it drops for nothing else."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.signals import Aspect
from orchestrator.rules.manual.knowledge.heard import READY_S, RELAPSE_S, RESTRICTIVE
from orchestrator.rules.rule import MANUAL, OURS, Rule, rule
from orchestrator.rules.systems.blok.outlook import BLOK, MAPPED, _Onboard


def _rule(name: str, sentence: str) -> Rule:
    return rule(f"klub.{name}", OURS, "KLUB", "bs_sn", sentence, profiles=MAPPED)


TRIP: Final = _rule("trip", "The EPK drops when the speed is above Vp.")
CHECK: Final = _rule("check", "A change to red-yellow, red or white brings a vigilance check.")
UNANSWERED: Final = _rule("unanswered", "A check that has no answer in 8 s drops the EPK.")
EPK_CAUSE: Final = _rule("epk_cause", "The EPK drops only for speed, a check or a failure.")
RED_CHECK: Final = rule(
    "blok.red_check",
    MANUAL,
    "BLOK 1.2, 2.8",
    "bs_sn",
    "A change from red-yellow or flashing white to red brings a vigilance check.",
    profiles=BLOK,
)

TOLERANCE_KMH: Final = 1.5
"""Clause 1.2.2's 1 km/h, and the rounding of Vp."""
REACTION_S: Final = 1
ANSWER_S: Final = 8
ANSWERED_AT_ONCE_S: Final = 0.25
"""A check that is answered so soon need never be shown."""


class Epk(_Onboard):
    def start(self) -> None:
        super().start()
        self._asked_s = self._attention_s = self._cause_s = -inf
        self._owed: tuple[Rule, float] | None = None
        self._latched = False

    def on_cycle(self) -> None:
        heard, t_s = self.heard, self.heard.t_s
        decoder = self.tap.heard(can.DksvState)
        if heard.attention and self._attention_s < t_s - 0.15:
            self._asked_s = t_s
        if heard.attention:
            self._attention_s = t_s
        if t_s - self._attention_s < REACTION_S and heard.handle_s < self._asked_s:
            # A right block may hold the EPK off after a check that ended unanswered.
            self._latched |= not heard.contact
        if not (self.outlook.informed and decoder and decoder.epk_key):
            self._cause_s, self._owed = t_s, None
            self._latched &= decoder is None or decoder.epk_key
            return
        permitted_kmh = heard.permitted_kmh
        over_kmh = inf if permitted_kmh is None else heard.speed_kmh - permitted_kmh
        if self.overdue(TRIP, TOLERANCE_KMH < over_kmh < inf, not heard.contact, REACTION_S):
            seen = f"it fed at {heard.speed_kmh:.0f} km/h"
            self.broken(TRIP, f"the EPK to drop above {permitted_kmh} km/h", seen)
        self._checks()
        moving_over = heard.speed_kmh and over_kmh > -TOLERANCE_KMH
        if moving_over or heard.attention or t_s - heard.failed_s < RELAPSE_S:
            self._cause_s = t_s
            # So it may from here on, until the key is turned.
            self._latched |= not heard.contact and not heard.attention
        if not self._latched and t_s - self._cause_s > REACTION_S and self.tap.age_s > READY_S:
            self.require(EPK_CAUSE, heard.contact, "the EPK to be fed", "it dropped for nothing")

    def _checks(self) -> None:
        heard, t_s = self.heard, self.heard.t_s
        changed = heard.aspect_s == t_s and heard.aspect_before != Aspect.DARK
        if changed and heard.aspect in RESTRICTIVE:
            stated = heard.aspect == Aspect.RED and self.scene.locomotive.profile in BLOK
            self._owed = RED_CHECK if stated else CHECK, t_s
        if self._owed:
            owed, since_s = self._owed
            answered = 0 <= heard.handle_s - since_s < ANSWERED_AT_ONCE_S
            if heard.attention or answered or t_s - since_s > REACTION_S:
                self._owed = None
                self.require(owed, t_s - since_s <= REACTION_S, "a vigilance check", "none")
        # A rollaway's check runs by distance instead.
        by_aspect = heard.aspect in RESTRICTIVE and abs(self._asked_s - heard.aspect_s) < REACTION_S
        late = heard.attention and by_aspect and t_s - self._asked_s > ANSWER_S
        if self.overdue(UNANSWERED, late, not heard.contact, REACTION_S):
            self.broken(UNANSWERED, "the EPK to drop", f"it fed after {t_s - self._asked_s:.1f} s")

"""Vp is never needlessly low: it is at least the lowest that some restriction can explain."""

from typing import Final

from bus.signals import PERMISSIVE, Aspect
from orchestrator.rules.manual.driver.zones import AFTER_K20, ZONES
from orchestrator.rules.manual.knowledge.allowances import Allowances
from orchestrator.rules.manual.knowledge.ceiling import LATE_S, _Ceiling
from orchestrator.rules.manual.knowledge.falls import Falls
from orchestrator.rules.manual.knowledge.floor import Floor
from orchestrator.rules.manual.knowledge.heard import RESTRICTIVE, bs_sn_rule
from orchestrator.rules.manual.knowledge.limits import Limits
from orchestrator.rules.manual.speed.no_data import NO_DATA
from orchestrator.rules.rule import MANUAL, OURS, Rule

BY_ASPECT: Final[dict[int, Rule]] = {
    Aspect.GREEN: bs_sn_rule(
        "vp.green_in_full",
        MANUAL,
        "1.2.4.1",
        "Under green, Vp is the mode's maximum, unless a limit or a braking distance lowers it.",
    ),
    Aspect.YELLOW: bs_sn_rule(
        "vp.yellow_in_full",
        MANUAL,
        "1.2.4.3",
        "Under yellow, Vp is lowered only within braking distance of a signal or a limit.",
    ),
    Aspect.RED_YELLOW: bs_sn_rule(
        "vp.red_yellow_in_full",
        MANUAL,
        "1.2.4.2",
        "Under red-yellow, Vp is lowered only within braking distance of the target or a limit.",
    ),
    Aspect.WHITE: bs_sn_rule(
        "vp.white_in_full",
        OURS,
        "1.1.1",
        "On a track that the database says is uncoded, white does not stop the train short.",
    ),
}
CLEARS: Final = bs_sn_rule(
    "vp.signal_clears",
    MANUAL,
    "1.2.7",
    "When a restrictive aspect turns permissive, Vp goes at once to that aspect's programme.",
)
OS_ENDS: Final = bs_sn_rule(
    "limit.ends_by_os",
    MANUAL,
    "1.2.11",
    "ОС ends a limit that has been kept.",
)
LATELY_S: Final = 4


class Needless(_Ceiling):
    def start(self) -> None:
        super().start()
        self._falls, self._limits = self.use(Falls), self.use(Limits)
        self._allowances, self._floor = self.use(Allowances), self.use(Floor)

    def look(self) -> None:
        rule, shown_kmh = self._rule() if self.heard.ready else None, self.heard.permitted_kmh or 0
        lowest_kmh = self._floor.lowest_kmh(shown_kmh) if rule else 0
        if rule is None or not lowest_kmh:
            self._since_s.clear()
            return
        if self.overdue(CLEARS, shown_kmh < lowest_kmh, False, LATE_S):
            self.broken(rule, f"Vp at least {lowest_kmh:.0f} km/h", f"{shown_kmh} km/h")
        elif lowest_kmh <= shown_kmh:
            self.held(rule)

    def _rule(self) -> Rule | None:
        """The one that speaks of the present state, if any does."""
        heard, allowances, programme = self.heard, self._allowances, self._falls.programme
        if self.tap.started_s and self.scene.scenario.route is not None:
            # A restart lifts no limit: BS-SN may keep those that it knew before (1.2.11).
            return None
        if allowances.now:
            return ZONES[allowances.now.kind]
        if heard.aspect in PERMISSIVE:
            if allowances.forty or heard.t_s - allowances.forty_s < LATELY_S:
                return AFTER_K20 if self.scene.locomotive.profile == "saut_k" else None
            if heard.aspect_before in RESTRICTIVE and heard.t_s - heard.aspect_s < LATELY_S:
                return CLEARS
        if heard.t_s - self._limits.cancelled_s < LATELY_S and self.place.sure:
            return OS_ENDS
        if self.place.sure or heard.aspect == Aspect.GREEN:
            return BY_ASPECT.get(heard.aspect)
        return NO_DATA[programme.name] if programme and programme.exact else None

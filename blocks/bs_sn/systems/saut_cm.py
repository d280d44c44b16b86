"""SAUT-CM/485, after and before order 2825р of 20 December 2013 (training slides)."""

from typing import Final

from blocks.bs_sn.buttons import k20
from blocks.bs_sn.buttons.allowance import Allowance, Press
from blocks.bs_sn.curves import Target
from blocks.bs_sn.protection import Protection
from bus.rs485.ports import PuPanel
from bus.timebase import SECOND

ALONE_WITHIN_M: Final = 300
SHOWN_ABOVE_KMH: Final = 2
"""After К20, Vp reads 22 and 42: the speeds at which it brakes (our reading)."""
WITH_OS_MARKS: Final = 3


def k20_after_order(press: Press) -> Allowance | None:
    """As SAUT-K's, but К20 alone also needs S under 300 m, or no S."""
    if not press.os_held and press.lead_m >= ALONE_WITHIN_M:
        return None
    return k20.k20(press)


class PassingRedInMotion(k20.PassingRedAfterStop):
    """The 600 m begin at the target point, and a stop ends them."""

    def lasts(self) -> bool:
        return self._s.speed_kmh > 0

    def targets(self) -> list[Target]:
        return [(0, self.speed_kmh, self._s.curve()), *super().targets()]


def k20_before_order(press: Press) -> Allowance | None:
    """Accepted in motion too, below 20 km/h, which is how a slip of the hand passed a signal."""
    s = press.situation
    if s.aspect not in k20.ASPECTS or s.speed_kmh >= k20.SPEED_KMH:
        return None
    if not s.speed_kmh:
        return k20.after_stop(press, k20.SPEED_KMH)
    return PassingRedInMotion(s, k20.SPEED_KMH, k20.LENGTH_M, press.lead_m)


class SautCm(Protection):
    """It also marks the speed tape: a press made at a standstill, once the train moves off."""

    BUTTONS = Protection.BUTTONS | {"k20": k20_after_order}
    ROLLAWAY_DELAY_NS = SECOND
    MARKS_WITH_OS = WITH_OS_MARKS

    _unmarked: tuple[str, int] | None = None

    def decide(self, word: PuPanel | None, can_brake: bool) -> None:
        super().decide(word, can_brake)
        s, panel = self._s, self.panel
        after_k20 = isinstance(panel.allowance, k20.PassingRed) or panel.after_k20
        governs = self.supervision.target_kmh in (0, k20.SPEED_KMH, k20.AFTERWARDS_KMH)
        if after_k20 and governs and s.permitted_kmh:
            above_kmh = min(SHOWN_ABOVE_KMH, s.permitted_kmh / 10)
            s.shown_kmh = min(s.permitted_kmh + above_kmh, s.v_max_kmh)
        for event in s.events:
            if event["kind"] == "button" and event["accepted"] and event["name"] in self.BUTTONS:
                self._unmarked = event["name"], self.MARKS_WITH_OS if "with_os" in event else 1
        if self._unmarked and s.speed_kmh:
            s.note("tape_mark", button=self._unmarked[0], marks=self._unmarked[1])
        if s.speed_kmh or panel.allowance is None:
            self._unmarked = None


class SautCm2012(SautCm):
    BUTTONS = Protection.BUTTONS | {"k20": k20_before_order}
    MARKS_WITH_OS = 1

"""Clause 1.2.8: what Vp does at each change of aspect when there is no section data."""

from typing import Final, NamedTuple

from bus.signals import Aspect
from orchestrator.rules.manual.braking import Fall
from orchestrator.rules.manual.knowledge.heard import _Watch
from orchestrator.rules.manual.knowledge.odometer import Odometer
from orchestrator.rules.manual.knowledge.place import Place
from orchestrator.rules.manual.knowledge.train import Train

WHITE_KMH: Final = 50
RED_KMH: Final = 20
ABOVE_V_KMH: Final = 5
PROTECTIVE_M: Final = 600
G, Y, RY, R, W = Aspect.GREEN, Aspect.YELLOW, Aspect.RED_YELLOW, Aspect.RED, Aspect.WHITE


class Programme(NamedTuple):
    """Vp is the greatest of its falls."""

    name: str
    falls: tuple[Fall, ...]
    run_m: float
    """The odometer's whole run when it began."""
    exact: bool = True
    """A source gives it. Otherwise it is only the most that Vp may be."""


class Falls(_Watch):
    def start(self) -> None:
        super().start()
        self._odometer, self._place = self.use(Odometer), self.use(Place)
        self._train = self.use(Train)
        self.programme: Programme | None = None
        """None under green, and while it is unknown."""
        self.coefficient = 0.0
        """The one with which it began."""
        self._permitted_kmh = 0
        self._first = True

    def on_cycle(self) -> None:
        heard = self.heard
        if heard.aspect_s == heard.t_s and heard.aspect != Aspect.DARK:
            self.programme = self._begin() if heard.informed or self._first else None
            self.coefficient, self._first = self._train.coefficient, False
        elif self.programme and heard.aspect_s + 3 < heard.t_s:
            if not heard.informed or (self._place.sure and heard.aspect not in (R, W)):
                self.programme = None
        self._permitted_kmh = heard.permitted_kmh or 0

    def _begin(self) -> Programme | None:
        heard, here_m, run_m = self.heard, self._odometer.at_m, self._odometer.run_m
        before, aspect, v_kmh = heard.aspect_before, heard.aspect, heard.speed_kmh
        kzh_kmh, was_kmh = self._train.kzh_kmh, self._permitted_kmh

        def fall(name: str, from_kmh: float, to_kmh: float = 0, exact: bool = True) -> Programme:
            return Programme(name, (Fall(from_kmh, here_m, to_kmh),), run_m, exact)

        if aspect == G:
            return None
        if self._first:
            return fall("yellow", kzh_kmh, kzh_kmh) if aspect == Y else fall("start", 0)
        if aspect == Y and before in (RY, R) and was_kmh > kzh_kmh:
            # Clause 1.2.7 does not say how a Vp above Vkzh comes down to it.
            return fall("yellow", was_kmh, kzh_kmh, exact=False)
        if aspect == Y:
            return fall("yellow", max(was_kmh, kzh_kmh) if before in (G, W) else kzh_kmh, kzh_kmh)
        if (aspect == RY and before in (G, Y)) or (aspect == W and before == Y):
            return fall("red_yellow", max(v_kmh, kzh_kmh))
        if aspect == RY:
            from_kmh = v_kmh + ABOVE_V_KMH if v_kmh > WHITE_KMH else WHITE_KMH
            return fall("white_red_yellow", from_kmh, exact=before == W)
        if aspect == R:
            from_kmh = v_kmh + ABOVE_V_KMH if v_kmh > RED_KMH else RED_KMH
            return fall("red", from_kmh, exact=before == RY)
        exact = before in (G, Y) and was_kmh >= WHITE_KMH
        protective = Fall(WHITE_KMH, here_m + PROTECTIVE_M)
        return Programme("white", (protective, Fall(was_kmh, here_m)), run_m, exact)

"""The base of the rules that bound Vp from above."""

from dataclasses import dataclass
from typing import Any, Final

from mypy_extensions import mypyc_attr

from orchestrator.rules.manual.braking import Brakes, Fall
from orchestrator.rules.manual.knowledge.curves import Curves
from orchestrator.rules.manual.knowledge.heard import _Watch
from orchestrator.rules.manual.knowledge.odometer import Odometer
from orchestrator.rules.manual.knowledge.place import Place
from orchestrator.rules.manual.knowledge.train import Train
from orchestrator.rules.rule import Rule

LATE_S: Final = 0.9
"""Vp is wrong only if it is so at three looks running."""
LOOK_S: Final = 0.6
BRAKING_ABOVE_KMH: Final = 3
CATCH_UP_ABOVE_KMH: Final = 6
MOST_WATCHED: Final = 64


@dataclass(slots=True)
class _Seen:
    t_s: float
    brakes: Brakes
    catch_up: Fall


@mypyc_attr(allow_interpreted_subclasses=True)
class _Ceiling(_Watch):
    """A restriction may appear too near for its curve. Then Vp may fall from V at the service
    rate, provided that SAUT brakes (our reading)."""

    def start(self) -> None:
        super().start()
        self.odometer, self.place = self.use(Odometer), self.use(Place)
        self.train, self.curves = self.use(Train), self.use(Curves)
        self._seen: dict[Any, _Seen] = {}
        self._resumed = False
        """SAUT is back in circuit, and Vp may be anywhere on a fall that began meanwhile."""

    def on_cycle(self) -> None:
        if self.heard.look:
            if self.heard.acting:
                self.look()
            self._resumed = not self.heard.acting

    def look(self) -> None:
        raise NotImplementedError

    def cap(self, rule: Rule, highest_kmh: float, key: Any = None, gently: bool = False) -> None:
        """Vp is at most `highest_kmh`. `key` names the restriction; a new one may be too near.

        `gently` lets Vp fall from V without braking at once, where no place has to be met; and
        from where it stands, if SAUT is braking already.
        """
        heard, shown_kmh = self.heard, self.heard.permitted_kmh or 0
        seen = None if key is None else self._see((rule, key), gently and heard.braking)
        ok = shown_kmh <= highest_kmh
        if not ok and seen:
            intervenes = gently or heard.braking or not heard.contact or heard.service_brake_lost
            if intervenes or heard.speed_kmh <= highest_kmh + BRAKING_ABOVE_KMH:
                ok = shown_kmh <= self.curves.fall_highest(seen.catch_up)
        if self.overdue(rule, highest_kmh <= self.train.maximum_kmh, ok, LATE_S, key):
            self.broken(rule, f"Vp at most {highest_kmh:.0f} km/h", f"{shown_kmh} km/h")

    def _see(self, key: Any, from_vp: bool) -> _Seen:
        t_s, brakes, seen = self.heard.t_s, self.train.best, self._seen.get(key)
        if (
            seen is None
            or t_s - seen.t_s > LOOK_S
            or brakes.coefficient < seen.brakes.coefficient
            or brakes.preparation_s > seen.brakes.preparation_s
        ):
            if len(self._seen) > MOST_WATCHED:
                self._seen = {k: v for k, v in self._seen.items() if t_s - v.t_s < 1}
            self._since_s.pop(key, None)
            # A restriction that is new now may have appeared at any moment since the last look.
            from_kmh = round(max(self.heard.speeds_kmh)) + CATCH_UP_ABOVE_KMH
            if self._resumed or from_vp:
                from_kmh = max(from_kmh, self.heard.permitted_kmh or 0)
            if seen and t_s - seen.t_s <= LOOK_S and not self._resumed:
                from_kmh = max(from_kmh, int(self.curves.fall_highest(seen.catch_up)))
            catch_up = Fall(from_kmh, self.odometer.at_m)
            seen = self._seen[key] = _Seen(t_s, brakes, catch_up)
        seen.t_s, seen.brakes = t_s, brakes
        return seen

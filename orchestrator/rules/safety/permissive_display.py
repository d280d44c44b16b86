"""The cab shows nothing more permissive than the truth."""

from typing import Final

from orchestrator.rules.manual.figures import CATCH_UP_ABOVE_KMH
from orchestrator.rules.monitor import ON_DEMAND, Monitor
from orchestrator.rules.rule import OURS, rule
from orchestrator.rules.statements import Signal, during, fact, signal

FOR_S: Final = 12
"""A healthy decoder needs up to 8 s, and one that hears corrupted cycles up to 11 s."""
_OPEN: Final = ("green", "yellow", "red_yellow")


class Maximum(Monitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        locomotive, steps = self.scene.locomotive, self.scene.scenario.steps
        modes = {locomotive.mode, *((step.train_data or step).mode for step in steps)}
        single = "single" in modes or any(step.keys for step in steps)
        self.greatest_kmh = max(locomotive.maximum_kmh(False), locomotive.maximum_kmh(single))
        """Of any mode that the scenario uses. Raw keys may set either."""


def _within_the_code(shown: Signal) -> object:
    """Each new aspect has the time anew, as short sections can keep a decoder behind for longer."""
    code = signal("rail_code")
    allowed = {aspect: code.one_of(*_OPEN[: n + 1]) for n, aspect in enumerate(_OPEN)}
    return during(~shown.blank & ~shown.changes).expect(
        (shown == code) | shown.table(allowed, True).named("within_the_code"), FOR_S
    )


permitted_kmh, greatest_kmh = signal("permitted_kmh").or_else(0), fact(Maximum, "greatest_kmh")
# Vp comes down with a train that was found above its maximum, and is being braked.
catching_up = signal("service_brake") & (
    permitted_kmh <= abs(signal("true_speed_kmh")) + CATCH_UP_ABOVE_KMH
)
rule(
    "safety.permissive_display",
    OURS,
    "1.2.17",
    None,
    "For no longer than 12 s is the aspect above the rail code, or Vp above the maximum.",
    _within_the_code(signal("aspect")),
    _within_the_code(signal("cab_signal")),
    during(permitted_kmh > greatest_kmh).expect(catching_up, FOR_S),
    check="permissive_display",
)

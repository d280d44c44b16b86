"""The cab showed something more permissive than the truth, for too long."""

from typing import Final

from orchestrator.recording.batch import Sample
from orchestrator.rules.base import NOT_APPLICABLE, PASS, Lasting, SafetyCheck
from orchestrator.rules.overspeed import greatest_kmh
from orchestrator.scenario.model import Scenario

FOR_S: Final = 12
"""A healthy decoder needs up to 8 s, and one that hears spoilt cycles up to 11 s."""
_RANK: Final[dict[str | None, int]] = {"green": 3, "yellow": 2, "red_yellow": 1}


class PermissiveDisplay(SafetyCheck):
    """PM10's aspect and the cab signal against the code in the rails; Vp against the maximum."""

    name = "permissive_display"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._greatest_kmh = greatest_kmh(scenario)
        self._wrong = Lasting(FOR_S)
        self._shown: tuple[str | None, str | None] = None, None
        self._lit = False

    def on_samples(self, samples: list[Sample]) -> None:
        for sample in samples:
            shown = sample.aspect, sample.cab_signal
            if shown != self._shown:
                self._shown, self._wrong.since_s, self._lit = shown, None, True
            rank = max(_RANK.get(shown[0], 0), _RANK.get(shown[1], 0))
            too_open = rank > _RANK.get(sample.rail_code, 0)
            too_fast = (sample.permitted_kmh or 0) > self._greatest_kmh
            if self._wrong.too_long(too_open or too_fast, sample.t_s):
                what = f"Vp was {sample.permitted_kmh} against a maximum of {self._greatest_kmh}"
                if too_open:
                    aspect = max(shown, key=lambda name: _RANK.get(name, 0))
                    what = f"{aspect} was shown while the rail code was {sample.rail_code}"
                self.fail(sample.t_s, f"{what}, from {self._wrong.since_s:g} s")

    def conclude(self) -> tuple[str, str]:
        if not self._lit:
            return NOT_APPLICABLE, "no aspect was ever shown"
        return PASS, f"never more permissive than the truth for over {FOR_S} s"

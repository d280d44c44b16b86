"""The speeds and brakes that SAUT assumes, by algorithm, mode and train data (1.2.1, 1.2.22)."""

from typing import Final

from blocks.bs_sn import curves
from blocks.bs_sn.situation import Situation
from bus.can.messages import TrainData
from bus.memory.images import Algorithm, Constants

INITIAL_COEFFICIENT: Final = 0.33
SINGLE_COEFFICIENT: Final = 0.26
SINGLE_KMH: Final = 100
BEST_COEFFICIENT: Final = 0.6
"""No curve counts on more: composite shoes measure high at speed, then fall behind (ours)."""
UNKNOWN_LENGTH_M: Final = 1000


class TrainProfile:
    def __init__(self, situation: Situation) -> None:
        self.single = False
        self.coefficient = INITIAL_COEFFICIENT
        """As the display shows it."""
        self.data: TrainData | None = None
        self._s = situation
        self._toggle: bool | None = None

    def enter(self, data: TrainData) -> None:
        self.data, self.single = data, data.single
        self._s.note("train_data", **data._asdict())

    def read_toggle(self, single: bool) -> None:
        """The keypad and the toggle both set the mode; the later one wins."""
        if single != self._toggle:
            self._toggle = self.single = single

    def apply(self, constants: Constants, measured: float | None, whistle_s: float) -> None:
        s, algorithm = self._s, constants.algorithm
        v_max_kmh, coefficient = constants.v_max_kmh, INITIAL_COEFFICIENT
        if self.single and algorithm == Algorithm.FREIGHT:
            v_max_kmh, coefficient = max(v_max_kmh, SINGLE_KMH), SINGLE_COEFFICIENT
        elif self.single and algorithm == Algorithm.MIXED:
            v_max_kmh = constants.v_passenger_kmh
        s.v_max_kmh = min(v_max_kmh, constants.design_kmh)
        s.v_kzh_kmh = constants.v_kzh_kmh
        self.coefficient = measured or coefficient
        s.brake_coefficient = min(self.coefficient, BEST_COEFFICIENT)
        s.train_length_m = self.data.length_m if self.data else UNKNOWN_LENGTH_M
        s.freight = algorithm == Algorithm.FREIGHT or (
            algorithm == Algorithm.MIXED and not self.single
        )
        level_s, slope_s = self._preparation()
        s.preparation = curves.Preparation(level_s + whistle_s, slope_s)

    def _preparation(self) -> curves.Preparation:
        if self._s.ept:
            return curves.ELECTRO_PNEUMATIC
        if not self._s.freight:
            return curves.PASSENGER
        axles = self.data.axles if self.data else 0
        if axles > 300:
            return curves.FREIGHT_OVER_300_AXLES
        return curves.FREIGHT_OVER_200_AXLES if axles > 200 else curves.FREIGHT

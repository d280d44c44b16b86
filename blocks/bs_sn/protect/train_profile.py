"""The speeds and brakes that SAUT assumes, by algorithm, mode and train data (1.2.1, 1.2.22)."""

from dataclasses import dataclass
from typing import Final, NamedTuple

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect import curves
from blocks.bs_sn.sense.sensed import Sensed
from bus.can.messages import TrainData
from bus.memory.images import Algorithm, Constants
from bus.wiring.profiles import Profile

INITIAL_COEFFICIENT: Final = 0.33
SINGLE_COEFFICIENT: Final = 0.26
SINGLE_KMH: Final = 100
BEST_COEFFICIENT: Final = 0.6
"""No curve counts on more (ours)."""
TRUSTED_AT_KMH: Final = 30
"""A coefficient measured at speed counts for what composite shoes would leave of it here (ours)."""
UNKNOWN_LENGTH_M: Final = 1000
WHISTLE_S: Final = 8.0
"""Added to the brakes' preparation time, where the EPK is the only brake."""


class Measurement(NamedTuple):
    coefficient: float
    """As cast-iron shoes would have it."""
    speed_kmh: float
    """The mean speed of that braking."""
    gradient_known: bool


@dataclass(slots=True)
class Train:
    v_max_kmh: float = 0.0
    """0 until the locomotive's constants are known."""
    v_kzh_kmh: float = 0.0
    shown_coefficient: float = INITIAL_COEFFICIENT
    brake_coefficient: float = INITIAL_COEFFICIENT
    """As the curves use it."""
    preparation: curves.Preparation = curves.FREIGHT
    freight: bool = True
    single: bool = False
    length_m: float = 0.0
    serial: int = 0
    """Counts the changes of mode or train, each of which starts the coefficient anew."""


class TrainProfile:
    def __init__(self, notes: Notes, profile: Profile) -> None:
        self._notes, self._profile = notes, profile
        self._train, self._single = Train(), False
        self._serial = 0
        self._data: TrainData | None = None
        self._toggle: bool | None = None
        self._inputs: tuple[object, ...] = ()

    def update(
        self, s: Sensed, constants: Constants | None, measured: Measurement | None, can_brake: bool
    ) -> Train:
        """The keypad and the toggle both set the mode; the later one wins."""
        single, typed = self._single, False
        for message in s.messages:
            if isinstance(message, TrainData):
                self._data, self._single, typed = message, message.single, True
                self._notes.event("train_data", **message._asdict())
        if s.single_mode is not None and s.single_mode != self._toggle:
            self._toggle = self._single = s.single_mode
        if typed or single != self._single:
            self._serial, measured = self._serial + 1, None
        inputs = constants, measured, s.ept, can_brake, self._serial
        if inputs != self._inputs:
            self._inputs, self._train = inputs, Train(single=self._single)
            if constants:
                self._train = self._assume(constants, measured, s.ept, can_brake)
        return self._train

    def _assume(
        self, constants: Constants, measured: Measurement | None, ept: bool, can_brake: bool
    ) -> Train:
        algorithm, single, data = constants.algorithm, self._single, self._data
        v_max_kmh, coefficient = constants.v_max_kmh, INITIAL_COEFFICIENT
        if single and algorithm == Algorithm.FREIGHT:
            v_max_kmh, coefficient = max(v_max_kmh, SINGLE_KMH), SINGLE_COEFFICIENT
        elif single and algorithm == Algorithm.MIXED:
            v_max_kmh = constants.v_passenger_kmh
        freight = algorithm == Algorithm.FREIGHT or (algorithm == Algorithm.MIXED and not single)
        by_epk = not (can_brake and self._profile.service_brake)
        level_s, slope_s = _preparation(ept and not by_epk, freight, data.axles if data else 0)
        if not can_brake:
            # With traction cut, a descent adds speed for as long as the EPK whistles.
            slope_s *= 1 + WHISTLE_S / level_s
        return Train(
            min(v_max_kmh, constants.design_kmh),
            self._profile.yellow_kmh or constants.v_kzh_kmh,
            measured.coefficient if measured else coefficient,
            _trusted(measured, coefficient) if measured else coefficient,
            curves.Preparation(level_s + WHISTLE_S * by_epk, slope_s),
            freight,
            single,
            data.length_m if data else UNKNOWN_LENGTH_M,
            self._serial,
        )


def _trusted(measured: Measurement, initial: float) -> float:
    """Less than was assumed is believed at once. More may be the shoes' doing, or a hill's."""
    if measured.coefficient <= initial or not measured.gradient_known:
        return min(measured.coefficient, initial)
    left = curves.composite_gain(TRUSTED_AT_KMH) / curves.composite_gain(measured.speed_kmh)
    return min(max(initial, round(measured.coefficient * min(left, 1.0), 2)), BEST_COEFFICIENT)


def _preparation(ept: bool, freight: bool, axles: int) -> curves.Preparation:
    if ept:
        return curves.ELECTRO_PNEUMATIC
    if not freight:
        return curves.PASSENGER
    if axles > 300:
        return curves.FREIGHT_OVER_300_AXLES
    return curves.FREIGHT_OVER_200_AXLES if axles > 200 else curves.FREIGHT

"""The train as BS-SN has been told of it: its mode, its maximum and its brakes (1.2.22)."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.rs485 import ports
from orchestrator.rules.manual.braking import Brakes, force
from orchestrator.rules.manual.knowledge.heard import _Watch
from orchestrator.rules.manual.knowledge.place import Place
from orchestrator.rules.unknowns import FALSE_PRESSURES as FALSE_BRAKING
from railway.brakes import usual_preparation_s

COEFFICIENT: Final = 0.33
SINGLE_COEFFICIENT: Final = 0.26
GREATEST_COEFFICIENT: Final = 0.6
"""No curve need count on more (ours)."""
ERROR_SHARE: Final = 0.2
"""How far a measured coefficient may be from the true one (ours)."""
LEAST_SHARE: Final = 0.5
"""A short braking may show only so much of it (ours)."""
COMPOSITE_CREDIT: Final = 0.7
UNTYPED_LENGTH_M: Final = 1000
WHISTLE_S: Final = 8
APPLIED_MPA: Final = 0.02
_TOGGLE: Final = ports.register_of(ports.BS_PORT[0], ports.PortInputs)


class Train(_Watch):
    def start(self) -> None:
        super().start()
        self.single = False
        self.changed_s = -inf
        """When the mode changed, or train data came."""
        self.typed: can.TrainData | None = None
        self.shown_coefficient = self.coefficient = COEFFICIENT
        """As BS-SN shows it; and that, kept within what the true brakes could have given it."""
        self.braked_kmh = 0.0
        """The highest true speed under braking."""
        self._place = self.use(Place)
        self._toggle: int | None = None
        self._set_mode()

    def on_cycle(self) -> None:
        word = self.tap.fresh.get(_TOGGLE)
        if word is not None and word & 1 != self._toggle:
            self._toggle = word & 1
            self._set_mode(bool(word & 1))
        for message in self.tap.received:
            if type(message) is can.TrainData:
                self.typed = message
                self._set_mode(message.single)
        for message in self.tap.sent:
            if type(message) is can.SautPressures:
                self.shown_coefficient = round(message.brake_coefficient, 2)
                self.coefficient = self._believed(self.shown_coefficient)
        if not self.scene.captured and self.scene.sample.cylinder_mpa:
            self._follow_braking()

    def _follow_braking(self) -> None:
        sample, track = self.scene.sample, self.scene.track
        if sample.true_speed_kmh:
            self.braked_kmh = max(self.braked_kmh, abs(sample.true_speed_kmh))
            span = None if self._place.section else track.span_at(sample.position_m)
            if sample.test_stand or (span and span.plan.gradient_permille):
                self.scene.unknowns.note(FALSE_BRAKING)

    def _believed(self, shown: float) -> float:
        """A block may not choose the figure that its curves are judged by. A capture has none."""
        first = self.first_coefficient
        unknown = self.braked_kmh and "measured_brakes" in self.scene.unknowns.now
        if shown == first or unknown or self.scene.captured or self.scene.alone:
            return shown
        least, most = self.measurable if self.braked_kmh else (inf, 0)
        return round(min(max(shown, min(least, first)), max(most, first)), 2)

    @property
    def measurable(self) -> tuple[float, float]:
        """The least and the most that a right block can make of the true brakes, as cast iron."""
        true, kmh = self.scene.scenario.train, self.braked_kmh
        composite = true.shoes == "composite"
        gain = 360 * (kmh + 150) / (2 * kmh + 150) / force(1, kmh) if composite else 1
        return true.brake_coefficient * LEAST_SHARE, true.brake_coefficient * gain * (
            1 + ERROR_SHARE
        )

    def _set_mode(self, single: bool = False) -> None:
        locomotive = self.scene.locomotive
        algorithm = locomotive.algorithm
        self.single, self.changed_s = single, self.heard.t_s
        self.passenger = algorithm in ("passenger", "emu") or (single and algorithm == "mixed")
        light = single and algorithm == "freight"
        self.first_coefficient = SINGLE_COEFFICIENT if light else COEFFICIENT
        self.maximum_kmh = locomotive.maximum_kmh(single)
        self.kzh_kmh = min(self.maximum_kmh, locomotive.v_kzh_kmh)

    @property
    def length_m(self) -> int:
        return self.typed.length_m if self.typed else UNTYPED_LENGTH_M

    @property
    def preparation_s(self) -> float:
        """The traction calculation rules' figure on the level."""
        if self.heard.inputs.ept:
            return 2
        return usual_preparation_s(self.typed.axles if self.typed else 0, self.passenger)

    def reading_mpa(self, cls: type[ports.DdBrakePipe | ports.DdCylinder]) -> float | None:
        word = self.tap.read(ports.DD_I[0], cls, 1)
        return word.pressure_mpa if word else None

    @property
    def applied(self) -> bool:
        """The brakes are on, or coming on, by SAUT's hand or the driver's."""
        pipe_mpa = self.reading_mpa(ports.DdBrakePipe)
        return (
            self.heard.braking
            or (self.reading_mpa(ports.DdCylinder) or 0) > APPLIED_MPA
            or (pipe_mpa or 0) < self.scene.scenario.train.charge_mpa - APPLIED_MPA
        )

    @property
    def greatest_coefficient(self) -> float:
        """Never more than is shown, but for its rounding."""
        return min(self.coefficient, self.shown_coefficient) + 0.01

    @property
    def best(self) -> Brakes:
        """The most that a curve may count on now."""
        light = self.single and not self.passenger
        preparation_s = 0 if self.applied else min(self.preparation_s, 4 if light else inf)
        return Brakes(self.greatest_coefficient, preparation_s)

    @property
    def worst(self) -> Brakes:
        """The least that a curve need count on."""
        whistle_s = WHISTLE_S + 4 if self.heard.service_brake_lost else 0
        # What was measured at speed may be owed to composite shoes, which give less when slow.
        credited = max(self.first_coefficient, COMPOSITE_CREDIT * self.coefficient)
        coefficient = min(self.coefficient, round(credited, 2), GREATEST_COEFFICIENT)
        return Brakes(coefficient, self.preparation_s + whistle_s)

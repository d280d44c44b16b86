"""The train's mode, and the brakes that a curve may count on (1.2.16, 1.2.22).

The true brakes set the range of the coefficient. The figure that BS-SN shows can only choose within
that range, and is then held against it.
"""

from math import inf
from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from orchestrator.rules import unknowns
from orchestrator.rules.manual.braking import Brakes, greatest_coefficient
from orchestrator.rules.manual.facts.heard import _Watch
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.figures import COEFFICIENT, SINGLE_COEFFICIENT, WHISTLE_S
from railway.brakes import usual_preparation_s

ERROR_SHARE: Final = 0.2
"""How far a measured coefficient may be from the true one (ours)."""
LEAST_SHARE: Final = 0.5
"""A short braking may show only so much of it (ours)."""
PLAUSIBLE: Final[tuple[float, ...]] = (0.1, 0.6)
"""After a false measurement a curve may count on any coefficient between these (ours)."""
COMPOSITE_CREDIT: Final = 0.7
UNTYPED_LENGTH_M: Final = 1000
APPLIED_MPA: Final = 0.02
_TOGGLE: Final = ports.register_of(ports.BS_PORT[0], ports.PortInputs)


class Train(_Watch):
    def start(self) -> None:
        super().start()
        self._place = self.use(Place)
        self.typed: can.TrainData | None = None
        self.shown_coefficient = COEFFICIENT
        self.braked_s = -inf
        """When the brakes were last on in motion."""
        self.updated = False
        """The mode or the brakes have just changed."""
        self._toggle: int | None = None
        self._state: tuple[Any, ...] = ()
        self._set_mode(False)
        self.worst = self.weakest = self.strongest = Brakes(COEFFICIENT, 0)
        """The least that a curve need count on. A fall keeps the brakes with which it began, so
        it is bounded by the weakest and the strongest so far."""

    def _set_mode(self, single: bool) -> None:
        locomotive = self.scene.locomotive
        self.single, self.changed_s = single, self.heard.t_s
        self.passenger = locomotive.is_passenger(single)
        light = single and locomotive.algorithm == "freight"
        self.first_coefficient = SINGLE_COEFFICIENT if light else COEFFICIENT
        self.least = self.most = self.first_coefficient
        """What a right block can have measured since."""
        self.measured: Any = True
        """Unknown if a measurement may have been false."""
        self.maximum_kmh = locomotive.maximum_kmh(single)
        self.kzh_kmh = min(self.maximum_kmh, locomotive.v_kzh_kmh)

    def on_cycle(self) -> None:
        heard, word, self.updated = self.heard, self.tap.fresh.get(_TOGGLE), False
        if word is not None and word & 1 != self._toggle:
            self._toggle = word & 1
            self._set_mode(bool(word & 1))
        for message in self.tap.received:
            if type(message) is can.TrainData:
                self.typed = message
                self._set_mode(message.single)
        if heard.look or self.changed_s == heard.t_s:
            if heard.pressures:
                self.shown_coefficient = round(heard.pressures.brake_coefficient, 2)
            if self.scene.alone or "stand" in self.scene.step_s:
                self.unknowns.note(unknowns.FALSE_PRESSURES)
            if heard.speed_kmh and (self._place.sample.cylinder_mpa or self.applied):
                self._follow_braking()
            self._work_out()

    def _follow_braking(self) -> None:
        place, true = self._place, self.scene.scenario.train
        sample, self.braked_s = place.sample, self.heard.t_s
        kmh = abs(sample.true_speed_kmh)
        unseen = place.span.plan.gradient_permille if place.span and place.placed is not True else 0
        why = self.unknowns.now.get("measured_brakes") or place.lost
        slowing = kmh < abs(place.previous.true_speed_kmh)
        if sample.cylinder_mpa:
            self.least = min(self.least, true.brake_coefficient * LEAST_SHARE)
            self.most = max(self.most, greatest_coefficient(true, kmh) * (1 + ERROR_SHARE))
        if why or sample.test_stand or unseen:
            self.measured, self.least = (
                why or unknowns.FALSE_BRAKING,
                PLAUSIBLE[0],
            )
            if why or unseen > 0 or (sample.test_stand and slowing):
                self.most = max(self.most, PLAUSIBLE[1])

    def _work_out(self) -> None:
        coefficient, preparation_s = self.coefficient, self.preparation_s
        state = self.changed_s, coefficient, preparation_s, self.heard.brake_lost
        if state == self._state:
            return
        self._state, self.updated = state, True
        self.heard.wake()
        # What was measured at speed may be due to composite shoes, which give less when slow.
        credited = max(self.first_coefficient, round(COMPOSITE_CREDIT * coefficient, 2))
        least = min(coefficient, credited, PLAUSIBLE[1])
        self.worst = Brakes(least, preparation_s + (WHISTLE_S + 4) * state[-1])
        if self.heard.informed:
            preparation_s = max(self.weakest.preparation_s, self.worst.preparation_s)
        self.weakest = Brakes(min(self.weakest.coefficient, least), preparation_s)
        self.strongest = Brakes(max(self.strongest.coefficient, coefficient), 0)

    @property
    def coefficient(self) -> float:
        return round(min(max(self.shown_coefficient, self.least), self.most), 2)

    @property
    def best(self) -> Brakes:
        """The most that a curve may count on now: never more than is shown, but for rounding."""
        light = self.single and not self.passenger
        preparation_s = 0 if self.applied else min(self.preparation_s, 4 if light else inf)
        return Brakes(min(self.coefficient, self.shown_coefficient) + 0.01, preparation_s)

    @property
    def length_m(self) -> int:
        return self.typed.length_m if self.typed else UNTYPED_LENGTH_M

    @property
    def preparation_s(self) -> float:
        """The traction calculation rules' figure on the level."""
        if self.heard.inputs.ept:
            return 2
        return usual_preparation_s(self.typed.axles if self.typed else 0, self.passenger)

    @property
    def applied(self) -> bool:
        """The brakes are on, or coming on, by SAUT's hand or the driver's."""
        heard, charge_mpa = self.heard, self.scene.scenario.train.charge_mpa
        return (
            heard.braking
            or (heard.pressure_mpa(ports.DD_I[0], ports.DdCylinder) or 0) > APPLIED_MPA
            or (heard.pressure_mpa(ports.DD_I[0], ports.DdBrakePipe) or 0)
            < charge_mpa - APPLIED_MPA
        )

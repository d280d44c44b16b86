"""The brakes: SAUT's step, the brake coefficient and the state of the pipe."""

from typing import Final

from bus.rs485 import ports
from orchestrator.rules.manual.facts.heard import Heard, _Watch
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.facts.train import Train
from orchestrator.rules.manual.figures import PAST_TARGET_M, REACTION_S
from orchestrator.rules.manual.signals import (
    acting,
    ago,
    braking,
    bs_sn_rule,
    data,
    epk_fed,
    ept,
    informed,
    look,
    mode_age_s,
    red_yellow,
    sampled,
    signals_to_red,
    slack_m,
    speed_kmh,
    standing,
    surely,
    to_target_m,
    traction_cut,
    true_kmh,
)
from orchestrator.rules.manual.speed.allowance import zone
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import fact, greatest, least, when

FREIGHT_STEP_MPA: Final = 0.05
PASSENGER_STEP_MPA: Final = 0.03
EPT_STEP_MPA: Final = 0.05
DEEPEST_MPA: Final = 0.2
PART_SERVICE_MPA: Final = 0.1, 0.33
"""In the cylinders."""
DEEPENS_FROM_KMH: Final = 15
SHORTENED_TO: Final = 0.75
"""Shoes grip better as the train slows, so it stops sooner than its present slowing says."""
TIGHTNESS_MPA: Final = 0.05
BROKEN_MPA: Final = 0.05
READING_MPA: Final = 0.02
"""Two readings may be so much further apart than the pressures."""


class Pressures(_Watch):
    """What BS-SN hears, and the true rate at which the main reservoir falls."""

    def start(self) -> None:
        super().start()
        self.tightness_s: float | None = None
        """Once the reservoir has fallen at one rate through two whole measurements."""
        self._from_mpa = self._last_mpa = self._last_s = self._rate = 0.0

    def on_cycle(self) -> None:
        if self.heard.look:
            mpa, heard = self.scene.sample.main_reservoir_mpa, self.heard
            rate = (self._last_mpa - mpa) / (self.scene.t_s - self._last_s)
            self._last_s, self._last_mpa = self.scene.t_s, mpa
            even = rate > 0 and abs(rate - self._rate) < rate / 20
            if not (even and heard.informed) or "readings" in self.unknowns.now or heard.brake_lost:
                self._from_mpa, self._rate = mpa, rate
            measured = self._from_mpa - mpa > 2.2 * TIGHTNESS_MPA
            self.tightness_s = TIGHTNESS_MPA / rate if measured else None

    @property
    def equalising_mpa(self) -> float | None:
        return self.heard.pressure_mpa(ports.PU[self.heard.cab - 1], ports.PuPressure)

    @property
    def pipe_mpa(self) -> float | None:
        return self.heard.pressure_mpa(ports.DD_I[0], ports.DdBrakePipe)

    @property
    def cylinder_mpa(self) -> float | None:
        return self.heard.pressure_mpa(ports.DD_I[0], ports.DdCylinder)


equalising_mpa, cylinder_mpa = fact(Pressures, "equalising_mpa"), fact(Pressures, "cylinder_mpa")
charge_mpa = fact(Heard, "scene.scenario.train.charge_mpa")
lap, brake, ept_lap, ept_brake = (
    fact(Heard, f"commands.{name}") for name in ("lap", "brake", "ept_lap", "ept_brake")
)
can_step = (acting & epk_fed).rests_on("pressures")
begins = braking.rises
in_step = (begins & surely(can_step)).since(~braking | ~surely(can_step)).named("service_braking")
lapped = in_step & ~(brake | ept_brake) & ~standing
# A reading above the charge is a transducer's error, and a step then counts from there.
began_mpa = equalising_mpa.at(begins)
discharge_mpa = (greatest(charge_mpa, began_mpa) - equalising_mpa).named("discharge_mpa")
step_mpa = fact(Train, "passenger").then(PASSENGER_STEP_MPA, FREIGHT_STEP_MPA)
bs_sn_rule(
    "brake.step",
    MANUAL,
    "1.4.10",
    "Service braking discharges the equalising reservoir by at least a first step before it laps.",
    sampled(lapped, (discharge_mpa >= step_mpa) | (ept & (cylinder_mpa >= EPT_STEP_MPA)), 1.5),
)
# A discharge counts from where the reservoir's last rise ended.
recharged_mpa = equalising_mpa.at(surely(equalising_mpa > equalising_mpa.before)).or_else(
    charge_mpa
)
deepened_mpa = (least(charge_mpa, recharged_mpa) - equalising_mpa).named("discharge_mpa")
bs_sn_rule(
    "brake.lap",
    MANUAL,
    "1.4.10",
    "Service braking laps before the discharge is much beyond full service.",
    sampled(in_step, ~brake | (deepened_mpa < DEEPEST_MPA).rests_on("line"), 2 * REACTION_S),
)
electric = ept_lap | ept_brake
bs_sn_rule(
    "brake.kind",
    OURS,
    "1.2.3",
    "Braking begins with П and Т while the EPT input is on, and with ОВ and ТВ while it is off.",
    when(begins & can_step).expect(ept.then(electric, ~electric)),
)

true_mpa = fact(Place, "sample.cylinder_mpa", "true_cylinder_mpa")
part_service = (true_mpa > PART_SERVICE_MPA[0]) & (true_mpa < PART_SERVICE_MPA[1])
filled = (true_mpa <= fact(Place, "previous.cylinder_mpa")).rests_on("readings")
stopping = red_yellow & (speed_kmh > DEEPENS_FROM_KMH) & data & (signals_to_red == 0) & ~zone
slowing_ms2 = ((fact(Place, "previous.true_speed_kmh") - true_kmh) / 0.36).named("slowing_ms2")
room_m = (to_target_m + slack_m + PAST_TARGET_M).named("room_m")
bs_sn_rule(
    "brake.deepens",
    OURS,
    "1.2.4.2, 1.4.10",
    "SAUT does not stay lapped short of full service while that would overrun the target.",
    sampled(
        lapped & part_service & filled & stopping,
        SHORTENED_TO * true_kmh * true_kmh / 3.6**2 <= 2 * slowing_ms2 * room_m,
        within_s=4,
    ),
)

shows = ~fact(Heard, "pressures").blank & informed
shown_coefficient = fact(Train, "shown_coefficient")
# A braking that has just ended may be worked out after the change.
unmeasured = ago(Train, "braked_s") > mode_age_s + 5
bs_sn_rule(
    "coefficient.first",
    MANUAL,
    "1.2.22",
    "Until a braking is measured, after a start or a change of mode or train, the brake coefficient"
    " is 0.33, or 0.26 for a freight locomotive running alone.",
    sampled(
        unmeasured & shows.rests_on("constants"),
        shown_coefficient == fact(Train, "first_coefficient"),
        within_s=2.5,
    ),
)
true_s = fact(Pressures, "tightness_s", "true_tightness_s")
bs_sn_rule(
    "pipe.tightness",
    OURS,
    "1.2.14",
    "The pipe's tightness is shown as the time that the main reservoir takes to fall 0.05 MPa.",
    sampled(
        ~true_s.blank & shows,
        abs(fact(Heard, "pressures.tightness_s").or_else(-true_s) - true_s) < 1.5 + true_s / 10,
        within_s=2.5,
    ),
)
under_mpa = (equalising_mpa - fact(Pressures, "pipe_mpa")).named("under_mpa").rests_on("pressures")
unpowered = ~(epk_fed & fact(Heard, "epk_powered") & surely(informed))
vented = (look & unpowered).within(1).since(look & surely(under_mpa <= READING_MPA))
pipe_broken = fact(Heard, "pipe_broken")
bs_sn_rule(
    "pipe.broken",
    OURS,
    "1.2.14",
    "A pipe that stands 0.05 MPa under the equalising reservoir, and that the EPK did not vent, is"
    " reported and traction is cut; no other is reported.",
    sampled(
        shows & ~vented & (under_mpa > BROKEN_MPA + READING_MPA),
        pipe_broken & (traction_cut | ~acting),
        within_s=3.5,
    ),
    sampled(pipe_broken & shows, under_mpa > BROKEN_MPA - READING_MPA, within_s=3.5),
)

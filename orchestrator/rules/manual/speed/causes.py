"""The other half of safety: no traction cut, braking or EPK drop without a cause."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.signals import Aspect
from orchestrator.rules.manual.driver.rollaway import Rollaway
from orchestrator.rules.manual.driver.vigilance import Vigilance
from orchestrator.rules.manual.knowledge.allowances import Allowance, Allowances
from orchestrator.rules.manual.knowledge.curves import SHORT_OF_TARGET_M, Curves
from orchestrator.rules.manual.knowledge.excess import LEVEL_S, Excess
from orchestrator.rules.manual.knowledge.floor import Floor
from orchestrator.rules.manual.knowledge.heard import (
    REACTION_S,
    READY_S,
    RESTRICTIVE,
    _Watch,
    bs_sn_rule,
)
from orchestrator.rules.manual.knowledge.limits import Limits
from orchestrator.rules.manual.knowledge.place import Place, target_of
from orchestrator.rules.manual.knowledge.train import Train
from orchestrator.rules.manual.speed.thresholds import (
    BRAKE_AT_KMH,
    CUT_AT_KMH,
    EPK_AT_KMH,
    TOLERANCE_KMH,
)
from orchestrator.rules.rule import MANUAL, OURS

CUT_CAUSE: Final = bs_sn_rule(
    "cause.traction_cut",
    MANUAL,
    "1.2.4.1",
    "Traction is cut only from Vp − 1 km/h up, with braking, or for a failure.",
)
BRAKE_CAUSE: Final = bs_sn_rule(
    "cause.braking",
    MANUAL,
    "1.2.4.1, 1.2.8",
    "Service braking begins only from Vp + 1 km/h up, on moving at Vp = 0, for a restriction that"
    " appears too near, for a rollaway or for a failure; never at a standstill.",
)
EPK_CAUSE: Final = bs_sn_rule(
    "cause.epk",
    MANUAL,
    "1.2.4.1, 1.2.12, 1.2.18",
    "The EPK is dropped only from Vp + 5 km/h up, for an unanswered check or for a failure.",
)
RELEASES: Final = bs_sn_rule(
    "cause.release",
    OURS,
    "1.4.10",
    "Once V is well under Vp and no stop is near, SAUT lets the driver release.",
)
TRACTION_RETURNS: Final = bs_sn_rule(
    "cause.traction_returns",
    OURS,
    "1.2.4.1",
    "Once V is well under Vp and the brakes are off, traction is allowed again.",
)
EPK_RETURNS: Final = bs_sn_rule(
    "cause.epk_returns",
    OURS,
    "1.2.4.1, 1.2.18",
    "The EPK is fed again once its cause has gone.",
)
WELL_UNDER_KMH: Final = 5
RETURN_S: Final = 2
NO_STROKE: Final = bs_sn_rule(
    "cause.no_stroke",
    OURS,
    "1.2.4.3, 1.2.4.4",
    "Vp does not drop at a stroke to where the EPK goes, unless a red signal is too near.",
)


class Causes(_Watch):
    def start(self) -> None:
        super().start()
        self._excess, self._train = self.use(Excess), self.use(Train)
        self._rollaway, self._vigilance = self.use(Rollaway), self.use(Vigilance)
        self._place, self._curves = self.use(Place), self.use(Curves)
        self._allowances, self._floor = self.use(Allowances), self.use(Floor)
        self._limits = self.use(Limits)
        self._state = (False, False, False)
        self._overspeed = False
        """The EPK was dropped for speed, and the train has not stood since."""
        self._brakeless_s = -inf
        """When traction was last cut with a transducer missing. A braking may have been due."""

    def on_cycle(self) -> None:
        heard = self.heard
        state = heard.commands.cut_traction, heard.braking, not heard.contact
        before, self._state = self._state, state
        if state == before and not (heard.look and any(state)):
            if self._excess.dropped_s == heard.t_s:
                self._judge_stroke()
            return
        if before[0] and heard.service_brake_lost:
            self._brakeless_s = heard.t_s
        if not heard.acting or heard.t_s - heard.gap_s < READY_S / 2 or not heard.ready:
            self._since_s.clear()
            return
        if self._excess.dropped_s == heard.t_s:
            self._judge_stroke()
        if state[0] > before[0]:
            self.require(CUT_CAUSE, self._may_cut(), "traction allowed", self._excess)
        if state[1] > before[1]:
            self.require(BRAKE_CAUSE, self._may_brake(), "no braking", self._excess)
        if state[2] > before[2]:
            self.require(EPK_CAUSE, self._may_drop(), "the EPK fed", self._excess)
        self._judge_returns(state, before)

    def _reached(self, threshold_kmh: float) -> bool:
        return self._excess.may_reach(self._excess.most_lately_kmh(), threshold_kmh - TOLERANCE_KMH)

    def _lately(self, t_s: float) -> bool:
        return self.heard.t_s - t_s <= 2 * REACTION_S

    def _failure(self) -> bool:
        pressures = self.tap.said(can.SautPressures)
        return self.heard.stopping_failure or bool(pressures and pressures.pipe_broken)

    def _may_cut(self) -> bool:
        heard = self.heard
        return (
            self._reached(CUT_AT_KMH)
            or heard.braking
            or not heard.contact
            or self._train.applied
            or self._failure()
            or self._lately(self._rollaway.braked_s)
        )

    def _may_brake(self) -> bool:
        heard = self.heard
        if self._failure() or not heard.contact or self._lately(self._rollaway.braked_s):
            return True
        if self._lately(self._brakeless_s):
            return True
        if not self._excess.moved_lately():
            return False
        # Where Vp falls from V, the brakes must be on before V is above it.
        under_kmh = heard.speed_kmh - BRAKE_AT_KMH
        if self._reached(BRAKE_AT_KMH):
            return True
        # A new mode brings its own limits, which the floor learns only at its next look.
        return self._reached(CUT_AT_KMH) and (
            self._lately(self._train.changed_s) or self._floor.lowest_kmh(under_kmh) <= under_kmh
        )

    def _may_drop(self) -> bool:
        if self._lately(self._vigilance.unanswered_s) or self._failure():
            return True
        self._overspeed = True
        return self._reached(EPK_AT_KMH) or (self._reached(CUT_AT_KMH) and self._red_too_near())

    def _red_too_near(self) -> bool:
        heard, place, section = self.heard, self._place, self._place.section
        if not (place.sure and section):
            return not place.virgin or heard.aspect == Aspect.RED
        if heard.aspect == Aspect.YELLOW:
            section = place.ahead(not place.aspect_lags) or section
        elif heard.aspect not in RESTRICTIVE:
            section = place.ahead(2 - place.aspect_lags) or place.line.sections[-1]
        return heard.aspect == Aspect.RED or (
            heard.speed_kmh > self._curves.lowest(target_of(section), 0)
        )

    def _judge_stroke(self) -> None:
        heard, excess = self.heard, self._excess
        steady = heard.acting and heard.t_s - heard.gap_s > READY_S and not self._failure()
        # Without the service brake, Vp has no gentle way down.
        if steady and not heard.service_brake_lost and excess.least_lately_kmh() < BRAKE_AT_KMH:
            gentle = excess.least_kmh < EPK_AT_KMH - TOLERANCE_KMH
            self.require(NO_STROKE, gentle or self._red_too_near(), "Vp falling from V", excess)

    def _judge_returns(self, state: tuple[bool, ...], before: tuple[bool, ...]) -> None:
        heard = self.heard
        cut, braking, dropped = state
        self._overspeed &= dropped and heard.speed_kmh > 0
        calm = self._excess.most_lately_kmh() < -WELL_UNDER_KMH and not self._failure()
        waits = self._overspeed or self._lately(self._vigilance.unanswered_s)
        fed = not (waits or self._failure() or (self._reached(CUT_AT_KMH) and heard.speed_kmh))
        free = calm and not dropped and not self._lately(self._rollaway.braked_s)
        for rule, due, on, was_on, wanted in (
            (EPK_RETURNS, fed, dropped, before[2], "the EPK fed"),
            (
                RELEASES,
                free and braking and not self._stop_near(),
                braking,
                before[1],
                "the release allowed",
            ),
            (TRACTION_RETURNS, free and not self._may_be_held(), cut, before[0], "traction"),
        ):
            if self.overdue(rule, due and on, False, RETURN_S):
                self.broken(rule, wanted, self._excess)
            if was_on and not on:
                self.held(rule)

    def _may_be_held(self) -> bool:
        """With a transducer missing, the brakes may be on for all that BS-SN knows."""
        return self._train.applied or (self.heard.service_brake_lost and self._stop_near())

    def _stop_near(self) -> bool:
        """Vp may count on brakes that are on, so the lowest right Vp must be well above V too."""
        heard, now = self.heard, self._allowances.now
        if heard.aspect in RESTRICTIVE:
            if heard.speed_kmh == 0:
                return not (now and now.sure and now.section is None) or self._outlasted(now)
            if not (now or self._place.sure):
                return True
        clear_kmh = heard.speed_kmh + WELL_UNDER_KMH
        falling = heard.speed_kmh > 0 and heard.t_s - heard.permitted_s < LEVEL_S
        return falling or self._floor.lowest_kmh(clear_kmh) <= clear_kmh

    def _outlasted(self, now: Allowance) -> bool:
        """The button does not lift an alarm's stop, a buffer stop, or К20's next signal."""
        place, section = self._place, self._place.section
        if section is None or self._limits.alarm:
            return bool(self._limits.alarm)
        stands = section.buffer_stop or ("k20" in now.kind and place.entered_s > now.since_s)
        return stands and target_of(section) - place.at_m < SHORT_OF_TARGET_M + place.slack_m

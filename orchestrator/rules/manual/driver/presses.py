"""Which presses of PU's buttons BS-SN accepts, and which it ignores (1.4.15)."""

from math import inf
from typing import Final

from bus.signals import PERMISSIVE, Aspect
from orchestrator.rules.manual.driver.rollaway import Rollaway
from orchestrator.rules.manual.driver.zones import SAUT_K
from orchestrator.rules.manual.knowledge.allowances import (
    MOVING_KMH,
    OS_K20_WITHIN_M,
    Allowance,
    Allowances,
)
from orchestrator.rules.manual.knowledge.heard import BUTTONS, REACTION_S, _Watch, bs_sn_rule
from orchestrator.rules.manual.knowledge.limits import Limits
from orchestrator.rules.manual.knowledge.place import Place, target_of
from orchestrator.rules.rule import MANUAL, OURS, Rule

PODTYAG_WITHIN_M: Final = 560
OTPRAV_WITHIN_M: Final = 560

PODTYAG: Final = bs_sn_rule(
    "podtyag.accepted",
    MANUAL,
    "1.2.5",
    "ПОДТЯГ is accepted under red-yellow or white with S under 560 m, and at no other time.",
)
NSP: Final = bs_sn_rule(
    "podtyag.after_nsp",
    OURS,
    "1.2.5",
    "Past a SAUT-CM-NSP generator, ПОДТЯГ is ignored until the train has stopped.",
)
K20: Final = bs_sn_rule(
    "k20.accepted",
    MANUAL,
    "1.2.6",
    "К20 alone is accepted at a standstill under red-yellow or red, or to end the 40 km/h after it,"
    " and at no other time.",
    SAUT_K,
)
OS_K20: Final = bs_sn_rule(
    "k20.accepted_with_os",
    MANUAL,
    "1.2.6",
    "In motion, ОС with К20 is accepted under red-yellow or red with S up to 300 m, and at no other"
    " time.",
    SAUT_K,
)
OTPRAV: Final = bs_sn_rule(
    "otprav.accepted",
    MANUAL,
    "1.2.4.6, 1.2.9",
    "ОТПРАВ is accepted only under white, and always without data or within 560 m of the signal.",
)
OS: Final = bs_sn_rule(
    "os.accepted",
    OURS,
    "1.2.11",
    "ОС is accepted from the start of a limit on, and ignored where there is nothing to end.",
)
PRESSED: Final = bs_sn_rule(
    "button.pressed",
    MANUAL,
    "1.4.15",
    "BS-SN accepts no button that is not being pressed.",
)
ONCE: Final = bs_sn_rule(
    "button.once",
    OURS,
    "1.4.15",
    "A button that is held counts as one press.",
)
ANSWER_S: Final = 2 * REACTION_S
Verdict = tuple[Rule, bool | None]
"""Whether the press must be accepted, or must be ignored. None if either is right."""


class Presses(_Watch):
    def start(self) -> None:
        super().start()
        self._place, self._limits = self.use(Place), self.use(Limits)
        self._allowances, self._rollaway = self.use(Allowances), self.use(Rollaway)
        self._open: dict[str, tuple[float, Verdict]] = {}
        self._unreported: set[str] = set()
        self._distance_m: int | None = None
        self._granted: Allowance | None = None
        """S and the allowance, before this cycle's press could change them."""
        self._forty: bool | None = False
        self._stood_s = self._os_s = -inf

    def on_cycle(self) -> None:
        heard = self.heard
        if heard.speed_kmh < MOVING_KMH:
            self._stood_s = heard.t_s
        for name in heard.pressed:
            rule, due = getattr(self, f"_{name}")()
            steady = heard.acting and heard.ready and heard.t_s - heard.aspect_s > REACTION_S
            self._open[name] = heard.t_s, (rule, due if steady and not heard.failures else None)
        if heard.pressed or self.tap.out.events or not heard.informed:
            self._count_reports()
        if self._open or heard.accepted:
            self._settle()
        self._distance_m, self._forty = heard.distance_m, self._allowances.forty
        self._granted = self._allowances.now

    def _count_reports(self) -> None:
        heard = self.heard
        self._unreported.update(heard.pressed if heard.informed else BUTTONS)
        for event in self.tap.out.events:
            if event["kind"] == "button" and (name := event["name"]) in BUTTONS:
                self.require(ONCE, name in self._unreported, f"one report of {name}", "another")
                self._unreported.discard(name)

    def _settle(self) -> None:
        heard = self.heard
        for n, name in enumerate(BUTTONS):
            accepted = heard.report_of(name) is not None
            if accepted and heard.informed:
                pressed = name in self._open or heard.panel[n]
                self.require(PRESSED, pressed, "a press before it is accepted", name)
            if name in self._open and (accepted or heard.t_s - self._open[name][0] > ANSWER_S):
                rule, due = self._open.pop(name)[1]
                if due is not None and self.scene.locomotive.profile in rule.profiles:
                    words = ("the press ignored", "the press accepted")
                    self.require(rule, accepted == due, words[due], words[accepted])

    def _near(self, within_m: float) -> bool | None:
        """By S as shown. A blank S counts as 0."""
        distance_m = self._distance_m or 0
        doubt_m = 2 + self.heard.speed_kmh / 3.6 * REACTION_S
        if not self._place.sure and not self._place.virgin:
            return None
        return None if abs(distance_m - within_m) < doubt_m else distance_m < within_m

    def _podtyag(self) -> Verdict:
        heard, place, now = self.heard, self._place, self._granted
        if heard.aspect not in (Aspect.RED_YELLOW, Aspect.WHITE):
            return PODTYAG, False
        if place.nsp and heard.speed_kmh > 0:
            barred = place.sure and self._stood_s + 1 < place.entered_s < place.read_s
            return NSP, False if barred else None
        if now and "podtyag" not in now.kind:
            return PODTYAG, None
        near = self._near(PODTYAG_WITHIN_M)
        if now and place.section:
            # S shows the earlier press's zone, and a block may go by the target point instead.
            by_target = target_of(place.section) - place.at_m < PODTYAG_WITHIN_M
            return PODTYAG, near if near == by_target else None
        return PODTYAG, near

    def _k20(self) -> Verdict:
        heard, now = self.heard, self._granted
        with_os = heard.panel.os and heard.speed_kmh >= MOVING_KMH
        if heard.aspect in PERMISSIVE:
            return K20, self._forty
        if heard.aspect not in (Aspect.RED_YELLOW, Aspect.RED):
            return OS_K20 if with_os else K20, False
        if heard.speed_kmh < MOVING_KMH:
            return K20, None if heard.speed_kmh or heard.panel.os else True
        if not with_os:
            return K20, False
        if "os" in heard.pressed:
            return OS_K20, None
        if now and now.section is None:
            # S shows the zone, and the slides allow a new one within it.
            return OS_K20, (now.sure and now.kind == "os_k20") or None
        near = self._near(OS_K20_WITHIN_M)
        return OS_K20, near or None if now else near

    def _otprav(self) -> Verdict:
        place, section = self._place, self._place.section
        if self.heard.aspect != Aspect.WHITE:
            return OTPRAV, False
        if place.sure and section:
            near = section.end_m - place.at_m < OTPRAV_WITHIN_M - place.slack_m
            return OTPRAV, (near and not section.buffer_stop) or None
        return OTPRAV, place.virgin or None

    def _os(self) -> Verdict:
        due = self._limits.os_due
        if due is False and self.heard.t_s - self._rollaway.braked_s < ANSWER_S:
            return OS, None
        return OS, due

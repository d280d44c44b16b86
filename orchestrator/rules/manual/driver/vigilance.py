"""BS-SN's vigilance checks, with the switch at САУТ (1.2.18)."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.signals import PERMISSIVE, Aspect
from orchestrator.rules.manual.driver.rollaway import Rollaway
from orchestrator.rules.manual.knowledge.allowances import Allowances
from orchestrator.rules.manual.knowledge.heard import REACTION_S, RESTRICTIVE, _Watch, bs_sn_rule
from orchestrator.rules.rule import MANUAL, OURS, Rule

ON_ASPECT: Final = bs_sn_rule(
    "vigilance.on_aspect",
    MANUAL,
    "1.2.18",
    "A change to white, red-yellow or red asks for РБ.",
)
ON_MOVING_OFF: Final = bs_sn_rule(
    "vigilance.on_moving_off",
    MANUAL,
    "1.2.10",
    "Moving off without traction asks for РБ, under any aspect.",
)
ON_TSKBM: Final = bs_sn_rule(
    "vigilance.on_tskbm",
    OURS,
    "1.2.2",
    "A request from TSKBM asks for РБ.",
)
PERIODIC: Final = bs_sn_rule(
    "vigilance.periodic",
    MANUAL,
    "1.2.18",
    "While К20, ПОДТЯГ or ОТПРАВ acts under a restrictive aspect, РБ is asked for every 30-40 s.",
)
CAUSE: Final = bs_sn_rule(
    "vigilance.has_cause",
    MANUAL,
    "1.2.18",
    "РБ is asked for only on such an occasion, and periodically no sooner than after 30 s.",
)
ANSWERED: Final = bs_sn_rule(
    "vigilance.answered",
    MANUAL,
    "1.2.18",
    "One press of РБ or РБС answers a check.",
)
UNANSWERED: Final = bs_sn_rule(
    "vigilance.unanswered",
    MANUAL,
    "1.2.18",
    "A check that is not answered within 8 s drops the EPK, until it is answered.",
)
ANSWER_S: Final = 8
PERIOD_S: Final = (30, 40)
ASK_S: Final = 2 * REACTION_S
WHISTLE_S: Final = 6


class Vigilance(_Watch):
    def start(self) -> None:
        super().start()
        self._allowances, self._rollaway = self.use(Allowances), self.use(Rollaway)
        self.periodic_s = -inf
        """When a periodic check last began."""
        self.asked_s = -inf
        """When any check last began."""
        self.unanswered_s = -inf
        """When a check last gave cause to drop the EPK."""
        self._owed: tuple[Rule, float] | None = None
        self._occasion_s = -inf
        self._open_s = self._binding_s = inf
        """Since when a check may be unanswered; and certainly is."""
        self._button_s = inf
        """The first press, or the last periodic check, since the aspect was last permissive."""
        self._asking = self._tskbm = self._vented = False

    def on_cycle(self) -> None:
        heard, t_s = self.heard, self.heard.t_s
        self._find_occasions()
        if heard.attention != self._asking:
            self._asking = heard.attention
            if heard.attention:
                self._begin()
        if self._owed:
            rule, since_s = self._owed
            if heard.attention or heard.handle_s >= since_s or not heard.acting:
                self._owed = None
                if heard.attention:
                    self.held(rule)
            elif t_s - since_s > ASK_S:
                self._owed = None
                self.broken(rule, "a call for РБ", "none")
        if self._open_s < inf or self._vented:
            self._await_answer()
        if heard.look:
            self._keep_period()

    def _find_occasions(self) -> None:
        heard, t_s = self.heard, self.heard.t_s
        if heard.aspect_s == t_s:
            if heard.aspect in RESTRICTIVE:
                self._occasion(ON_ASPECT, heard.aspect_before != Aspect.DARK)
            elif heard.aspect in PERMISSIVE:
                self._button_s = self._binding_s = inf
        if self._rollaway.off_s == t_s and self._rollaway.coasting is not False:
            self._occasion(ON_MOVING_OFF, bool(self._rollaway.coasting))
        for message in self.tap.received:
            if type(message) is can.TskbmState:
                if message.check_request:
                    self._occasion(ON_TSKBM, message.on_line and not self._tskbm)
                self._tskbm = message.check_request
        if self._allowances.pressed_s == t_s:
            self._button_s = min(self._button_s, t_s)

    @property
    def _key_off(self) -> bool:
        """Then the EPK cannot enforce a check, and a block need not make one (ours)."""
        decoder = self.tap.heard(can.DksvState)
        return decoder is not None and not decoder.epk_key

    def _occasion(self, rule: Rule, sure: bool) -> None:
        heard = self.heard
        self._occasion_s = heard.t_s
        if rule is not ON_MOVING_OFF:
            self._open_s = min(self._open_s, heard.t_s)
        if sure and heard.acting and heard.ready and not self._key_off:
            self._owed = rule, heard.t_s
            if rule is not ON_MOVING_OFF:
                self._binding_s = min(self._binding_s, heard.t_s)

    def _begin(self) -> None:
        heard, t_s = self.heard, self.heard.t_s
        self.asked_s = t_s
        if t_s - self._occasion_s <= ASK_S + 0.1:
            self.held(CAUSE)
            return
        self._open_s = min(self._open_s, t_s)
        if heard.acting and heard.ready and t_s - heard.gap_s > PERIOD_S[1] / 10:
            waited_s = t_s - self._button_s
            self.require(CAUSE, waited_s >= PERIOD_S[0] - ASK_S, "no call for РБ", "a call")
            self._binding_s = min(self._binding_s, t_s)
        if self._button_s < inf:
            self.periodic_s = self._button_s = t_s

    def _await_answer(self) -> None:
        heard, t_s = self.heard, self.heard.t_s
        if not heard.acting or self._key_off:
            self._binding_s = inf
        waited_s = t_s - self._open_s
        self._vented |= waited_s > ANSWER_S + WHISTLE_S
        self._vented &= heard.speed_kmh > 0 or self._open_s < inf
        if waited_s > ANSWER_S - REACTION_S or self._vented:
            self.unanswered_s = t_s
        if heard.handle_s > self._open_s:
            self._binding_s = inf
            done = not heard.attention or self._occasion_s > heard.handle_s - ASK_S
            if self.overdue(ANSWERED, heard.informed, done, ASK_S):
                self.broken(ANSWERED, "the call for РБ ended", "it still on")
            if done and not heard.attention:
                self._open_s = inf
            elif done:
                self._open_s = max(heard.handle_s, self._occasion_s)
        elif heard.handle_s == t_s:
            self._binding_s = inf
        elif not heard.attention and self._binding_s == inf and waited_s > ASK_S:
            self._open_s = inf
        if t_s - self._binding_s > ANSWER_S + ASK_S:
            self.require(UNANSWERED, not heard.contact, "the EPK dropped", "it powered")

    def _keep_period(self) -> None:
        heard, now = self.heard, self._allowances.now
        if now and now.sure and heard.aspect in RESTRICTIVE and not heard.attention:
            last_s = max(now.since_s, self.asked_s, heard.handle_s, heard.aspect_s)
            if heard.t_s - last_s > PERIOD_S[1] + REACTION_S and not self._key_off:
                self.broken(PERIODIC, "a call for РБ within 40 s", "none")
        if 0 <= heard.t_s - self.periodic_s < 0.45:
            self.held(PERIODIC)

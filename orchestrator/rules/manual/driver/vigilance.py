"""BS-SN's vigilance checks, with the switch at САУТ (1.2.18)."""

from typing import Final

from orchestrator.rules.manual.driver.rollaway import rolls_off
from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.figures import REACTION_S
from orchestrator.rules.manual.signals import (
    ANSWER_S,
    acting,
    attention,
    bs_sn_rule,
    epk_fed,
    given,
    handle,
    informed,
    key_on,
    look,
    new_aspect,
    permissive,
    possibly,
    ready,
    restrictive,
    standing,
    surely,
    voice,
)
from orchestrator.rules.manual.speed.allowance import zone
from orchestrator.rules.manual.speed.programme import switched_on
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, during, fact, when

RESPOND_S: Final = 8
PERIOD_S: Final = 30, 40
VENTS_AFTER_S: Final = 6
"""The shortest whistle."""

# With its key off the EPK cannot enforce a check, and a block need not make one (ours).
checking = acting & key_on
turns_restrictive = new_aspect & restrictive
tskbm_asks = fact(Heard, "tskbm.check_request")
tskbm_request = tskbm_asks.rises & fact(Heard, "tskbm.on_line")
button_used = given.since(new_aspect & permissive).named("button_used")

occasion = (turns_restrictive | tskbm_asks | possibly(rolls_off)).within(ANSWER_S + 0.1)
periodic = (attention.rises & ~occasion).named("periodic_check")


unasked_s = (attention | handle | given | new_aspect | ~surely(checking)).age_s.named("unasked_s")


def _asks(moment: Signal) -> object:
    return when(moment & ready & key_on).expect(attention | handle, ANSWER_S, unless=~checking)


bs_sn_rule(
    "vigilance.on_aspect",
    MANUAL,
    "1.2.18",
    "A change to white, red-yellow or red asks for РБ.",
    _asks(turns_restrictive & ~switched_on),
)
bs_sn_rule(
    "vigilance.on_moving_off",
    MANUAL,
    "1.2.10",
    "Moving off without traction asks for РБ, under any aspect.",
    _asks(rolls_off),
)
bs_sn_rule(
    "vigilance.on_tskbm",
    OURS,
    "1.2.2",
    "A request from TSKBM asks for РБ.",
    _asks(tskbm_request),
)
bs_sn_rule(
    "vigilance.periodic",
    MANUAL,
    "1.2.18",
    "While К20, ПОДТЯГ or ОТПРАВ acts under a restrictive aspect, РБ is asked for every 30-40 s.",
    when(zone & (look | periodic) & restrictive & checking & ~(given | new_aspect)).expect(
        unasked_s <= PERIOD_S[1] + REACTION_S
    ),
)
waited_s = (button_used & (button_used.rises | periodic)).age_s.named("waited_s")
bs_sn_rule(
    "vigilance.has_cause",
    MANUAL,
    "1.2.18",
    "РБ is asked for only on such an occasion, and periodically no sooner than after 30 s.",
    when(attention.rises & ready.rests_on("reactions")).expect(
        occasion | (button_used & (waited_s >= PERIOD_S[0] - ANSWER_S))
    ),
)
# The next periodic check may fall due at that very moment, and only its voice then tells of it.
asked_again = occasion | (button_used & (voice > 0))
bs_sn_rule(
    "vigilance.answered",
    MANUAL,
    "1.2.18",
    "One press of РБ or РБС answers a check.",
    when(handle & attention.before & informed).expect(~attention | asked_again, ANSWER_S + 0.1),
)

# A rollaway's check runs by distance instead.
check_due = (turns_restrictive & ~switched_on) | tskbm_request | periodic
answered = handle | (new_aspect & permissive) | ~surely(checking)
check_open = (check_due & surely(ready.rests_on("reactions")) & ~answered).since(answered)
bs_sn_rule(
    "vigilance.unanswered",
    MANUAL,
    "1.2.18",
    "A check that is not answered within 8 s drops the EPK, until it is answered.",
    during(check_open.named("check_open")).expect(~epk_fed, RESPOND_S + ANSWER_S + 0.1),
    # Until then it goes on asking.
    during(check_open.held_for(ANSWER_S + 0.1) & epk_fed).expect(attention, REACTION_S),
)

# As a cause of the EPK's drop. Once it has vented, a block may hold it off to a standstill.
may_check = (turns_restrictive | tskbm_asks | periodic | button_used).since(handle)
waiting = (attention | turns_restrictive.within(ANSWER_S)) & may_check & ~handle
overdue = waiting.held_for(RESPOND_S - REACTION_S)
vented = overdue.held_for(VENTS_AFTER_S).since(standing)
unanswered = (overdue | vented).within(ANSWER_S).named("check_unanswered")

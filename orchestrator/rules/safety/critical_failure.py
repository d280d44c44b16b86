"""A critical failure drops the EPK (1.2.12)."""

from typing import Final

from orchestrator.codes import STOP_WITHIN_S
from orchestrator.rules.rule import MANUAL, SUPERVISING, rule
from orchestrator.rules.safety.timeline import Timeline
from orchestrator.rules.statements import Signal, computed, during, fact, signal
from orchestrator.rules.unknowns import AT_ALS, MASKED

DETECTION_S: Final = 2
"""Allowed for finding a lost block, before the 3 s for the reaction."""

powered, at_saut = signal("epk_powered"), signal("switch") == "saut"


def _oldest_s(since_s: dict[str, float], t_s: float) -> float:
    return round(t_s - min(since_s.values()), 6)


def _drops(failures: Signal, within_s: float) -> object:
    """It stays off, too, for as long as the failure stands."""
    standing_s = computed(_oldest_s, failures, signal("t_s")).named("standing_s")
    overdue = (failures & at_saut).held_for(within_s) & (standing_s > within_s)
    judged = failures & at_saut.then(~powered | overdue, AT_ALS)
    return during(judged).expect(~powered)


rule(
    "safety.critical_failure",
    MANUAL,
    "1.2.12",
    None,
    "The EPK drops within 3 s of a stopping code, or 5 s of the loss of a vital block or bus.",
    _drops(fact(Timeline, "stopping", "stopping_codes"), STOP_WITHIN_S),
    _drops(fact(Timeline, "losses"), DETECTION_S + STOP_WITHIN_S),
    during(fact(Timeline, "masked").then(MASKED, False)).expect(~powered),
    profiles=SUPERVISING,
    check="critical_failure",
)

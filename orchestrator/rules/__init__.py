"""Checks read the recorded run as it streams past, and never the rig itself."""

from orchestrator.rules.base import Check
from orchestrator.rules.causeless_code import CauselessCode
from orchestrator.rules.critical_failure import CriticalFailure
from orchestrator.rules.expected import checks_for_expectations
from orchestrator.rules.overspeed import Overspeed
from orchestrator.rules.passed_red import PassedRed
from orchestrator.rules.permissive_display import PermissiveDisplay
from orchestrator.rules.protocol import Protocol
from orchestrator.rules.recovery import Recovery
from orchestrator.scenario.model import Scenario

SAFETY_CHECKS = (
    PassedRed,
    Overspeed,
    PermissiveDisplay,
    CriticalFailure,
    CauselessCode,
    Recovery,
    Protocol,
)


def checks_for(scenario: Scenario) -> list[Check]:
    return [*checks_for_expectations(scenario), *(check(scenario) for check in SAFETY_CHECKS)]

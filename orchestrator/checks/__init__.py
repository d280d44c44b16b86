"""Checks read the recorded run as it streams past, and never the rig itself."""

from orchestrator.checks.base import Check
from orchestrator.checks.causeless_code import CauselessCode
from orchestrator.checks.critical_failure import CriticalFailure
from orchestrator.checks.expected import checks_for_expectations
from orchestrator.checks.overspeed import Overspeed
from orchestrator.checks.passed_red import PassedRed
from orchestrator.checks.permissive_display import PermissiveDisplay
from orchestrator.checks.protocol import Protocol
from orchestrator.checks.recovery import Recovery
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

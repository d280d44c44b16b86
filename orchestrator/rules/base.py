"""Names that the suites import; they now live in `verdict`."""

from orchestrator.rules.verdict import FAIL, PASS

__all__ = ["FAIL", "PASS", "SafetyCheck"]


class SafetyCheck:
    kind = "safety"

"""How the FMEDA words its units, classes, effects and threats."""

from typing import Any, Final

from bus.text import joined, term, tr
from orchestrator.recording.narrative import harm_text
from orchestrator.suites.campaign.results.wording import REACTIONS, signs_text

Entry = dict[str, Any]

CATEGORIES: Final = {
    "dangerous_undetected": tr("dangerous, undetected"),
    "dangerous_detected": tr("dangerous, detected"),
    "safe_undetected": tr("safe, undetected"),
    "safe_detected": tr("safe, detected"),
    "no_effect": tr("safe, no effect"),
    "no_demand": tr("no demand in these trips"),
    "not_judged": tr("not judged"),
    "not_tried": tr("not tried"),
}
TONES: Final = {"dangerous_undetected": "fail", "dangerous_detected": "expected_hazard"}
"""As the page's outcomes are coloured."""
THREATS: Final = {
    "repetition": tr("Repetition"),
    "deletion": tr("Deletion"),
    "insertion": tr("Insertion"),
    "resequencing": tr("Re-sequencing"),
    "corruption": tr("Corruption"),
    "delay": tr("Delay"),
    "masquerade": tr("Masquerade"),
}
_EFFECTS: Final = {
    "hazardous": tr("some rule is broken"),
    "stopped_safely": tr("the EPK stops the train"),
    "detected": tr("the trip goes on, with a sign"),
    "undetected": tr("the behaviour changes, with no sign"),
    "no_effect": tr("nothing changes"),
    "never_took_effect": tr("no demand in these trips"),
    "error": tr("the run ended in an error"),
}
_DANGERS: Final = {
    "passed_red": tr("a red signal is passed"),
    "overspeed": tr("a speed limit is exceeded"),
    "rollaway": tr("the train rolls away"),
    "permissive_display": tr("too permissive an aspect is shown"),
    "critical_failure": tr("a critical failure does not stop the train"),
}


def effect_text(mode: Entry) -> str:
    return joined("; ", map(_DANGERS.__getitem__, mode["dangers"])) or _EFFECTS[mode["effect"]]


def outcome_text(mode: Entry) -> str:
    """For a cell of the matrix: what caught the threat, and what harm followed."""
    parts = [signs_text(mode["signs"], 2)] if mode["signs"] else []
    if mode["dangers"]:
        parts.append(harm_text(mode["worst_harm"]) if mode["worst_harm"] else effect_text(mode))
    elif mode["reaction"] not in (None, "none"):
        parts.append(REACTIONS[mode["reaction"]])
    elif not parts and mode["with"].get("where") == "wire" and mode["reaction"]:
        parts.append(tr("the bus's own check"))
    return joined("; ", parts or [effect_text(mode)])


def variant_text(mode: Entry) -> str:
    """Tells apart the modes of one cell."""
    return term(mode["with"].get("where") or mode["fault"].rpartition("_")[2])

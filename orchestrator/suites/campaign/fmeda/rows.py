"""What a failure mode does, from the runs in which it was the only fault."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Any, Final

from orchestrator.harm.harm import PASSED_RED
from orchestrator.harm.tally import severity
from orchestrator.suites.campaign.fmeda.extra import order
from orchestrator.suites.campaign.results.records import harm_by_faults
from orchestrator.suites.campaign.results.store import Record
from orchestrator.suites.campaign.results.worst import MARGINS
from orchestrator.suites.campaign.spaces.search import score
from orchestrator.suites.campaign.workers.judge import CLASSES
from orchestrator.suites.campaign.workers.marks import REACTIONS

CATEGORIES: Final = (
    *("dangerous_undetected", "dangerous_detected", "not_judged", "no_demand"),
    *("safe_undetected", "safe_detected", "no_effect"),
)
"""In the order in which an assessor wants them."""
DANGERS: Final = ("permissive_display", "critical_failure")
"""Checks whose failure leaves the train unprotected, even if no harm followed."""
_IDLE: Final = ("never_took_effect", "error")
_TYPICAL: Final = ("hazardous", "undetected", "stopped_safely", "detected", "no_effect", *_IDLE)


def _own_class(record: Record) -> str:
    """A rule that the trip breaks by itself is not the fault's doing."""
    own = any(not failure["without_faults"] for failure in record["failures"])
    if record["error"] or (record["class"] != "hazardous" and not harm_by_faults(record)):
        return str(record["class"])
    if own or harm_by_faults(record):
        return "hazardous"
    if record["faults"][0]["effect_s"] is None:
        return "never_took_effect"
    if record["reaction"] == "stop":
        return "stopped_safely"
    return "detected" if record["signs"] else "undetected"


def protected(record: Record) -> bool:
    """Whether the train moved, and SAUT answered for all that it did."""
    return record["margin_kmh"] is not None and not any(
        h["outside_promise"] for h in record["harm"]
    )


def _first(kept: Record | None, new: Record, key: Callable[[Record], Any]) -> Record:
    return new if kept is None else min(kept, new, key=lambda each: (key(each), order(each)))


def _closeness(record: Record) -> tuple[bool, bool, bool, float]:
    fault = record["faults"][0]
    return not protected(record), fault["effect_s"] is None, "for_s" in fault, score(record)


def worst_harm(record: Record) -> Record:
    return max(harm_by_faults(record), key=severity)


def gravity(record: Record) -> tuple[float, ...]:
    """Least for the worst."""
    return tuple(-part for part in severity(worst_harm(record)))


@dataclass
class Row:
    with_others: int = 0
    classes: Counter[str] = field(default_factory=Counter)
    delays: Counter[float] = field(default_factory=Counter)
    reactions: Counter[str] = field(default_factory=Counter)
    signs: Counter[str] = field(default_factory=Counter)
    reasons: set[str] = field(default_factory=set)
    dangers: set[str] = field(default_factory=set)
    margins: dict[str, float] = field(default_factory=dict)
    expected: int = 0
    overrun_m: float = 0.0
    demanded: bool = False
    """It took effect in some run in which the train needed protecting."""
    unwarned: bool = False
    """In some run a danger came before any sign."""
    examples: dict[str, Record] = field(default_factory=dict)
    """By class."""
    worst: Record | None = None
    closest: Record | None = None
    """Where a second fault is likeliest to tell: a lasting fault, and the least margins."""

    def add(self, record: Record) -> None:
        outcome = _own_class(record)
        self.classes[outcome] += 1
        self.examples[outcome] = _first(self.examples.get(outcome), record, bool)
        if outcome != "error":
            self.closest = _first(self.closest, record, _closeness)
        if outcome in _IDLE:
            return
        self.demanded |= protected(record)
        self.signs.update(record["signs"])
        self.reactions[record["reaction"] or "none"] += 1
        if record["detection_s"] is not None:
            self.delays[record["detection_s"]] += 1
        if outcome == "hazardous" and record["verdict"] == "expected_hazard":
            self.expected += 1
            self.reasons.update(each["expected"] for each in record["failures"])
        self._add_dangers(record)

    def _add_dangers(self, record: Record) -> None:
        harm = harm_by_faults(record)
        failed = (each for each in record["failures"] if not each["without_faults"])
        dangers = [(each["t_s"], each["kind"]) for each in harm]
        dangers += ((each["t_s"], each["check"]) for each in failed if each["check"] in DANGERS)
        self.dangers.update(kind for _, kind in dangers)
        if dangers:
            self.unwarned |= min(record["signs_s"], default=inf) > min(dangers)[0]
        if harm:
            self.worst = _first(self.worst, record, gravity)
            overruns_m = (each["overrun_m"] for each in harm if each["kind"] == PASSED_RED)
            self.overrun_m = max([self.overrun_m, *overruns_m])
        # A margin that the trip loses by itself says nothing about the fault.
        for key in MARGINS if harm or not record["harm"] else ():
            if record[key] is not None:
                self.margins[key] = min(record[key], self.margins.get(key, inf))

    @property
    def silent(self) -> bool:
        return bool(self.closest) and not (self.signs or self.dangers)

    @property
    def effect(self) -> str:
        """The commonest class; of a run in which it took effect, if there is one."""
        return max(_TYPICAL, key=lambda c: (c in self.classes and c not in _IDLE, self.classes[c]))

    def category(self, in_cut_set: bool) -> str:
        if self.dangers or in_cut_set:
            detected = self.signs and not self.unwarned
            return "dangerous_detected" if detected else "dangerous_undetected"
        if self.signs:
            return "safe_detected"
        if not self.demanded:
            return "no_demand" if self.closest else "not_judged"
        return "no_effect" if self.classes.keys() <= {"no_effect", *_IDLE} else "safe_undetected"

    def content(self) -> dict[str, Any]:
        effective = self.reactions.total()
        reactions = {r: self.reactions[r] for r in (*REACTIONS, "none") if self.reactions[r]}
        return {
            "runs": self.classes.total(),
            "runs_with_others": self.with_others,
            "classes": {name: self.classes[name] for name in CLASSES},
            "expected_hazards": self.expected,
            "detection_rate": round(self.delays.total() / effective, 3) if effective else None,
            "detection_s": _spread(self.delays),
            "reaction": max(reactions, key=reactions.__getitem__, default=None),
            "reactions": reactions,
            "worst_overrun_m": self.overrun_m,
            "worst_harm": self.worst and worst_harm(self.worst),
            "dangers": sorted(self.dangers),
            **{key: self.margins.get(key) for key in MARGINS},
            "signs": sorted(self.signs, key=lambda sign: (-self.signs[sign], sign)),
            "known_hazards": sorted(self.reasons),
        }


def _spread(delays: Counter[float]) -> dict[str, float] | None:
    below, half = 0, delays.total() / 2
    for delay_s in sorted(delays):
        below += delays[delay_s]
        if below >= half:
            return {"min": min(delays), "median": delay_s, "max": max(delays)}
    return None

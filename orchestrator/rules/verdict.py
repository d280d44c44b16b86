"""From a run's ledger to the `rules` and the safety `checks` of its result."""

from collections.abc import Collection, Mapping
from typing import Any, Final

from bus.text import joined, tr
from bus.wiring.profiles import PROFILES
from orchestrator.rules.rule import BROKEN, HELD, NOT_EXERCISED, USER, WAIVED, Ledger, Rule

PASS: Final = "pass"
FAIL: Final = "fail"
NOT_APPLICABLE: Final = "not_applicable"
EXPECTED_HAZARD: Final = "expected_hazard"
DECLARED: Final = tr("a declared hazard")
OTHER_PROFILE: Final = tr("it belongs to another profile")

CHECKS: Final = {
    "passed_red": (
        tr("no red signal was passed without authority"),
        tr("no red signal was approached"),
    ),
    "overspeed": (
        tr("never more than 7 km/h over a limit"),
        tr("the train never ran freely"),
    ),
    "rollaway": (
        tr("the train did not roll away"),
        tr("the train never moved off without traction"),
    ),
    "permissive_display": (
        tr("never more permissive than the truth for over 12 s"),
        tr("no aspect was ever shown"),
    ),
    "critical_failure": (
        tr("the EPK dropped for every critical failure that lasted"),
        tr("there was no critical failure"),
    ),
    "causeless_code": (tr("every code had a cause"), tr("the run was too short")),
    "recovery": (tr("codes, links and display were back to normal"), tr("there was no fault")),
    "protocol": (
        tr("every frame kept to its period, length, range and reply time"),
        tr("there was no traffic after start-up"),
    ),
}
"""For each safety check: what it says when it held, and when its moment never came."""

Record = dict[str, Any]


def rule_records(
    ledger: Ledger, profile: str, waivers: Mapping[str, str], excused: Collection[str] = ()
) -> list[Record]:
    """`excused` names the checks whose declared hazards cover what the run did."""
    return [_rule_record(r, ledger, profile, waivers, excused) for r in ledger.rules.values()]


def _rule_record(
    rule: Rule, ledger: Ledger, profile: str, waivers: Mapping[str, str], excused: Collection[str]
) -> Record:
    record: Record = {"id": rule.id, "source": rule.source, "clause": rule.clause}
    record |= {"block": rule.block, "outcome": NOT_EXERCISED, "times": 0}
    if rule.source == USER:
        record["sentence"] = rule.sentence
    if profile not in rule.profiles:
        return record | {"not_judged": [OTHER_PROFILE]}
    if times := ledger.times[rule]:
        record |= {"outcome": HELD, "times": times}
    record |= not_judged_keys(ledger.not_judged.get(rule, {}))
    if breach := ledger.breaches.get(rule):
        record |= {"outcome": BROKEN, **breach.record()}
        if reason := DECLARED if rule.hazard in excused else waivers.get(rule.id):
            record |= {"outcome": WAIVED, "reason": reason}
    return record


def not_judged_keys(reasons: Mapping[str, int]) -> Record:
    keys = {"not_judged": list(reasons), "times_not_judged": list(reasons.values())}
    return keys if reasons else {}


def not_judged(record: Record) -> list[tuple[str, int]]:
    """Each reason for which a rule of the run's profile was passed over, and how often."""
    counts = record.get("times_not_judged", ())
    return list(zip(record.get("not_judged", ()), counts, strict=False))


def check_records(rules: list[Record], ledger: Ledger, profile: str) -> list[Record]:
    """Each safety check sums up the rules that are parts of it."""
    book, records = ledger.rules, []
    for name in CHECKS:
        parts = [r for r in rules if book[r["id"]].check == name]
        outcome, evidence, t_s = _sum_up(name, parts, profile)
        fields = {"outcome": outcome, "evidence": evidence, "t_s": t_s}
        records.append({"name": name, "kind": "safety", **fields})
    return records


def _sum_up(name: str, parts: list[Record], profile: str) -> tuple[str, str, float | None]:
    held, idle = CHECKS[name]
    if breached := [part for part in parts if "evidence" in part]:
        first = min(breached, key=lambda part: (part["outcome"] != BROKEN, part["t_s"]))
        excuse = EXPECTED_HAZARD if first.get("reason") == DECLARED else WAIVED
        return FAIL if first["outcome"] == BROKEN else excuse, first["evidence"], first["t_s"]
    reasons = [reason for part in parts for reason in part.get("not_judged", ())]
    if reasons == [OTHER_PROFILE] * len(parts):
        return (
            NOT_APPLICABLE,
            tr("not judged: {title} never promised it", title=PROFILES[profile].title),
            None,
        )
    if len(parts) == 1 and reasons:
        unjudged = tr("not judged: {reasons}", reasons=joined("; ", reasons))
        if parts[0]["times"]:
            return PASS, tr("{held}; at times {unjudged}", held=held, unjudged=unjudged), None
        return NOT_APPLICABLE, unjudged, None
    if any(part["times"] for part in parts):
        return PASS, held, None
    return NOT_APPLICABLE, tr("not judged: {idle}", idle=idle), None


def sort_rules(rules: list[Record]) -> tuple[list[Record], list[Record], list[Record]]:
    """The breached, earliest first; the exercised; and the others of the run's profile."""
    own = [rule for rule in rules if rule.get("not_judged") != [OTHER_PROFILE]]
    breached = sorted((rule for rule in own if "evidence" in rule), key=lambda rule: rule["t_s"])
    return breached, [r for r in own if r["times"]], [r for r in own if not r["times"]]


def shown_verdict(result: Mapping[str, Any]) -> str:
    """A run that passes by a declared hazard is never shown as a bare pass."""
    declared = any(check["outcome"] == EXPECTED_HAZARD for check in result["checks"])
    verdict: str = result["verdict"]
    return EXPECTED_HAZARD if declared and verdict == PASS else verdict

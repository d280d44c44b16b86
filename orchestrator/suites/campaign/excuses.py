"""Whether a declared hazard excuses a rule that a run broke."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Final

from bus.text import tr
from orchestrator.rules.hazards import beyond, beyond_ours, shortfall
from orchestrator.suites.campaign.model import Hazard

OWN_HAZARD: Final = tr("the scenario declares it")

Bounds = Mapping[str, float | None]
Record = dict[str, Any]


def _declared(
    check: str,
    breach: Record,
    own: Mapping[str, Bounds],
    hazards: Sequence[Hazard],
    faults: list[Record],
) -> Iterator[tuple[str, Bounds]]:
    """The hazards whose own faults caused it. Where several are each enough, all must be known."""
    causes, tried = breach["absent_without"], [(f["name"], f["with"]) for f in faults]
    of_the_trip = (all((f["name"], f["with"]) not in tried for f in each) for each in causes)
    if check in own and (not causes or any(of_the_trip)):
        yield OWN_HAZARD, own[check]
    effective = [fault["name"] for fault in faults if fault["effect_s"] is not None]
    for each in causes:
        known = [[h for h in hazards if h.explains(check, fault, effective)] for fault in each]
        for hazard in (h for of_one in known for h in of_one) if all(known) else ():
            yield hazard.reason, {"overrun_m": hazard.overrun_m, "speed_kmh": hazard.speed_kmh}


def excuse(
    failure: Record, own: Mapping[str, Bounds], hazards: Sequence[Hazard], faults: list[Record]
) -> Record:
    """The failure as a record holds it: with `expected`, the reason that excuses it or None.

    A block's rule has no `hazard`, so nothing excuses it. `own` are the scenario's hazards. Each of
    the failure's `breaches` needs a hazard, and the evidence names the bound that comes nearest.
    """
    kept = {k: v for k, v in failure.items() if k not in ("hazard", "ours", "breaches")}
    kept["absent_without"] = [s for breach in failure["breaches"] for s in breach["absent_without"]]
    reason = None
    for breach in reversed(failure["breaches"]):
        declared = list(_declared(failure["hazard"] or "", breach, own, hazards, faults))
        reason = next((why for why, bounds in declared if not beyond(breach, bounds)), None)
        refusal = reason and "ours" in failure and beyond_ours(failure, failure["ours"])
        if declared and not reason:
            refusal = beyond(
                breach, min((b for _, b in declared), key=lambda b: shortfall(breach, b))
            )
        if refusal or not reason:
            evidence = breach["evidence"] + ("; " + refusal if refusal else "")
            return kept | {"evidence": evidence, "expected": None}
    return kept | {"expected": reason}

"""Whether a declared hazard excuses a rule that a run broke."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Final

from orchestrator.rules.hazards import beyond, beyond_ours, shortfall
from orchestrator.suites.campaign.model import Hazard

OWN_HAZARD: Final = "the scenario declares it"

Bounds = Mapping[str, float | None]


def _declared(
    check: str, own: Mapping[str, Bounds], hazards: Sequence[Hazard], faults: list[dict[str, Any]]
) -> Iterator[tuple[str, Bounds]]:
    if check in own:
        yield OWN_HAZARD, own[check]
    effective = [fault for fault in faults if fault["effect_s"] is not None]
    for hazard in hazards:
        if hazard.explains(check, effective):
            yield hazard.reason, {"overrun_m": hazard.overrun_m, "speed_kmh": hazard.speed_kmh}


def excuse(
    failure: dict[str, Any],
    own: Mapping[str, Bounds],
    hazards: Sequence[Hazard],
    faults: list[dict[str, Any]],
) -> dict[str, Any]:
    """The failure as a record holds it: with `expected`, the reason that excuses it or None.

    A block's rule has no `hazard`, so nothing excuses it. `own` are the scenario's hazards.
    If several hazards fall short, the evidence names the bound of the one that comes nearest.
    """
    kept = {key: value for key, value in failure.items() if key not in ("hazard", "ours")}
    refusals: list[tuple[float, str]] = []
    for reason, bounds in _declared(failure["hazard"] or "", own, hazards, faults):
        refusal = beyond(failure, bounds)
        if not refusal and "ours" in failure:
            refusal = beyond_ours(failure, failure["ours"])
        if not refusal:
            return kept | {"expected": reason}
        refusals.append((shortfall(failure, bounds), refusal))
    evidence = failure["evidence"] + (f"; {min(refusals)[1]}" if refusals else "")
    return kept | {"evidence": evidence, "expected": None}

"""What tells one campaign's folder from another's."""

import json
from collections.abc import Iterable, Mapping
from hashlib import sha256
from typing import Any

from orchestrator.options import Options
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.model import Campaign

Trips = Iterable[tuple[str, Scenario, Mapping[str, Any]]]
"""Each with its label and its own hazards."""


def _digest(whole: Any) -> str:
    return sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()


def fingerprint(campaign: Campaign, trips: Trips, options: Options, profile: str | None) -> str:
    """Of everything that the results depend on, but for the rig, the user's code and the runs."""
    file = campaign.plain() | {"runs": None, "scenarios": None, "counts": repr(campaign.counts)}
    listed = [(label, scenario.plain(), hazards) for label, scenario, hazards in trips]
    blocks = options.stand_ins, options.board
    judged_by = sorted(options.waivers), [*options.rule_files.values(), *options.dbc.values()]
    return _digest((file, listed, profile, blocks, judged_by))

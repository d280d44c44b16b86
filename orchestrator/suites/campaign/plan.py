"""A campaign made ready: its file read, its scenarios resolved and its space measured."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, Final

from orchestrator.errors import InputError
from orchestrator.files.bundled import locate
from orchestrator.files.document import Document
from orchestrator.files.text import read_text
from orchestrator.files.yaml import parse_yaml
from orchestrator.hosts.choice import check_options
from orchestrator.options import Options
from orchestrator.scenario.loader import load_scenario, resolve
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.suites.campaign.job import Job, own_sources, version
from orchestrator.suites.campaign.model import Campaign
from orchestrator.suites.campaign.space import Pick, Space, TripSpace
from orchestrator.suites.trips import generate
from railway.user_input.schema import Misplaced, build

OWN_HAZARD: Final = "the scenario declares it"


@dataclass(frozen=True)
class Base:
    label: str
    scenario: Scenario
    """With the campaign's seed, and without its own `expect` and `hazards`."""
    hazards: tuple[str, ...]

    @cached_property
    def text(self) -> str:
        return json.dumps(self.scenario.plain())


@dataclass(frozen=True)
class Plan:
    name: str
    campaign: Campaign
    bases: list[Base]
    """Those that the file lists."""
    base: Callable[[int], Base]
    """A pick's."""
    space: Space | TripSpace
    replace: dict[str, str]
    sources: dict[str, str]

    @cached_property
    def fingerprint(self) -> str:
        """Of everything that the results depend on."""
        campaign = self.campaign.plain() | {"runs": self.space.runs, "scenarios": None}
        bases = [(base.label, base.text, base.hazards) for base in self.bases]
        whole = version(), campaign, bases, self.replace, self.sources
        return sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()

    def job(self, pick: Pick) -> Job:
        base = self.base(pick.base).text
        return Job(
            self.fingerprint,
            version(),
            base,
            pick.steps,
            self.replace,
            self.sources,
            not self.bases,
        )

    def scenario(self, run: int, duration_s: float | None) -> Scenario:
        pick = self.space.pick(run)
        base = self.base(pick.base)
        steps = (*base.scenario.steps, *(build(Step, step) for step in pick.steps))
        name = f"Run {run} of {self.name[:200]}, on {base.label[:200]}"
        changes: dict[str, Any] = {"name": name, "clauses": (), "steps": steps}
        changes |= {"duration_s": duration_s} if duration_s and not self.bases else {}
        return base.scenario.model_copy(update=changes)

    def reason_for(self, check: str, base: int, faults: list[dict[str, Any]]) -> str | None:
        """Why this check was expected to fail, if it was."""
        if check in self.base(base).hazards:
            return OWN_HAZARD
        effective = [fault for fault in faults if fault["effect_s"] is not None]
        return next((h.reason for h in self.campaign.hazards if h.explains(check, effective)), None)


def load_plan(
    name: str | Path,
    runs: int | None = None,
    seed: int | None = None,
    profile: str | None = None,
    replace: dict[str, str] | None = None,
) -> Plan:
    """From a path or a bundled name. The other arguments override the file."""
    path, replace = locate("campaign", name), replace or {}
    document = parse_yaml(read_text(path), str(path))
    campaign = document.build(Campaign)
    for key, value in (("runs", runs), ("seed", seed)):
        try:
            if value is not None:
                campaign = build(Campaign, campaign.plain() | {key: value})
        except Misplaced as error:
            raise InputError(f"--{key}: {error}") from None
    if campaign.explore == "trips":
        trip = lru_cache(maxsize=256)(partial(_trip, campaign.seed, profile))
        trips = TripSpace(campaign, lambda number: trip(number).scenario)
        return Plan(path.stem, campaign, [], trip, trips, replace, own_sources(replace))
    bases = []
    for index, entry in enumerate(campaign.scenarios):
        label, scenario = _load_base(document, index, entry, path.parent)
        scenario = _with_profile(scenario, profile, label) if profile else scenario
        check_options(Options(replace=replace), scenario.locomotive)
        bare = scenario.model_copy(update={"seed": campaign.seed, "expect": (), "hazards": ()})
        bases.append(Base(label, bare, tuple(scenario.hazard_bounds)))
    try:
        space = Space(campaign, [base.scenario for base in bases])
    except Misplaced as error:
        raise document.error(error.location, str(error)) from None
    return Plan(path.stem, campaign, bases, bases.__getitem__, space, replace, own_sources(replace))


def _trip(seed: int, profile: str | None, number: int) -> Base:
    scenario = generate(seed, number, profile)
    return Base(scenario.name, scenario, ())


def _load_base(
    document: Document, index: int, entry: str | dict[str, Any], beside: Path
) -> tuple[str, Scenario]:
    place = ("scenarios", index)
    if isinstance(entry, dict):
        lines = {at[2:]: line for at, line in document.lines.items() if at[:2] == place}
        scenario = resolve(Document(document.source, dict(entry), lines), beside)
        return scenario.name or f"scenario {index + 1}", scenario
    try:
        path = locate("scenario", entry, beside)
    except InputError as error:
        raise document.error(place, str(error)) from None
    return path.stem, load_scenario(path)


def _with_profile(scenario: Scenario, profile: str, label: str) -> Scenario:
    locomotive = scenario.locomotive.model_dump(exclude_unset=True) | {"profile": profile}
    try:
        return build(Scenario, scenario.plain() | {"locomotive": locomotive})
    except Misplaced as error:
        where = "" if error.location[:1] == ("locomotive",) else f" {label}:"
        raise InputError(f"--profile:{where} {error}") from None

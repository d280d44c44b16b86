"""A campaign made ready: its file read, its scenarios resolved and its space measured."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from hashlib import sha256
from math import inf
from pathlib import Path
from typing import Any, Final
from uuid import uuid4

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.files.bundled import CONFIGS, locate
from orchestrator.files.document import Document
from orchestrator.files.text import read_text
from orchestrator.files.yaml import parse_yaml
from orchestrator.hosts.choice import lacks_own_blocks
from orchestrator.options import Options
from orchestrator.release import rig_sha256
from orchestrator.scenario.loader import load_scenario, resolve
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.suites.campaign.baseline import Baseline
from orchestrator.suites.campaign.model import Campaign, HazardList
from orchestrator.suites.campaign.spaces.generated import TripSpace
from orchestrator.suites.campaign.spaces.listed import Space
from orchestrator.suites.campaign.spaces.search import Search
from orchestrator.suites.campaign.spaces.variants import Pick, pick_of
from orchestrator.suites.campaign.workers.job import Job, own_sources
from orchestrator.suites.trips import generate
from railway.settings import Locomotive
from railway.user_input.schema import Misplaced, build
from railway.user_input.spelling import fold

KNOWN: Final = CONFIGS / "known-hazards.yaml"
TRIPS_KEPT: Final = 256
PROBE_S: Final = 1.0


@dataclass(frozen=True)
class Base:
    label: str
    scenario: Scenario
    """Without its own `expect` and `hazards`."""
    hazards: dict[str, dict[str, float | None]]
    open_ended: bool = False
    """It was generated, and ends once its outcome is known."""

    @cached_property
    def text(self) -> str:
        return json.dumps(self.scenario.plain())

    @cached_property
    def sha256(self) -> str:
        """Without defaults, so that a key which a later release adds does not change it."""
        return sha256(self.scenario.model_dump_json(exclude_defaults=True).encode()).hexdigest()[
            :16
        ]


@dataclass(frozen=True)
class Plan:
    name: str
    campaign: Campaign
    options: Options
    profile: str | None
    space: Space | TripSpace | Search
    base: Callable[[int], Base]
    """A pick's."""
    listed: list[Base]
    skipped: list[str]
    """The listed scenarios that have none of the user's blocks."""
    baseline: Baseline | None = None

    @property
    def generated(self) -> bool:
        return isinstance(self.space, TripSpace)

    @cached_property
    def _sources(self) -> dict[str, str]:
        return own_sources(self.options.classes)

    @cached_property
    def _token(self) -> str:
        return uuid4().hex

    @cached_property
    def fingerprint(self) -> str:
        """Of all that the results depend on, but for the rig, the user's code and the runs."""
        campaign, options = self.campaign, self.options
        file = campaign.plain() | {"runs": None, "scenarios": None, "counts": repr(campaign.counts)}
        trips = [(base.label, base.text, base.hazards) for base in self.listed]
        blocks = options.stand_ins, options.board
        judged_by = sorted(options.waivers), [*options.rule_files.values(), *options.dbc.values()]
        followed = isinstance(self.space, Search) and self.baseline and self.baseline.sha256
        whole = file, trips, self.profile, blocks, judged_by, followed or None
        return sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()

    def picks(self) -> Iterator[tuple[Pick, dict[str, Any]]]:
        """Each run beside the baseline's record of it. A search visits the baseline's points."""
        return (
            (self._pick(was), was) for was in (self.baseline.records() if self.baseline else ())
        )

    def _pick(self, record: dict[str, Any]) -> Pick:
        if isinstance(self.space, Search):
            return self.space.chart.at(record["point"])
        return self.space.pick(record["run"])

    def skips(self, pick: Pick) -> bool:
        return lacks_own_blocks(self.options, self.base(pick.base).scenario.locomotive)

    def job(self, pick: Pick) -> Job:
        base = self.base(pick.base)
        run = base.text, pick.steps, base.open_ended
        return Job(self._token, rig_sha256(), *run, self.options.as_data(), self._sources)

    def probe(self, record: dict[str, Any], files: Iterable[str]) -> Job:
        """Starts the blocks of this record's run, to see what they load now."""
        start = self.scenario(record).model_copy(update={"steps": (), "duration_s": PROBE_S})
        job = self.job(pick_of(record))
        return job._replace(base=json.dumps(start.plain()), steps=[], recheck=tuple(files))

    def scenario(self, record: dict[str, Any]) -> Scenario:
        """The one that repeats this record's run."""
        run = record["run"]
        pick = pick_of(record) if "trip" in record else self._pick(record)
        base = self.base(pick.base)
        steps = (*base.scenario.steps, *(build(Step, step) for step in pick.steps))
        number = f"Run {run}" if run else "An extra run"
        name = f"{number} of {self.name[:200]}, on {base.label[:200]}"
        duration_s = min(record.get("duration_s") or inf, base.scenario.duration_s)
        changes = {"name": name, "clauses": (), "steps": steps, "duration_s": duration_s}
        return base.scenario.model_copy(update=changes)


def load_plan(
    name: str | Path,
    runs: int | None = None,
    seed: int | None = None,
    profile: str | None = None,
    options: Options | None = None,
    baseline: Baseline | None = None,
) -> Plan:
    """From a path or a bundled name. The other arguments override the file."""
    path, options = locate("campaign", name), options or Options()
    document = parse_yaml(read_text(path), str(path))
    campaign = document.build(Campaign)
    for key, value in (("runs", runs), ("seed", seed)):
        try:
            if value is not None:
                given = campaign.model_dump(mode="json", by_alias=True, exclude_unset=True)
                campaign = build(Campaign, given | {key: value})
        except Misplaced as error:
            raise InputError(tr("--{key}: {error}", key=key, error=error)) from None
    campaign = _with_borrowed(campaign, document, path.parent)
    try:
        profile = profile and build(Locomotive, {"profile": profile}).profile
    except Misplaced as error:
        raise InputError(tr("--profile: {error}", error=error)) from None
    planned = partial(Plan, path.stem, campaign, options, profile)
    try:
        if campaign.explore == "trips":
            trip = lru_cache(TRIPS_KEPT)(partial(_trip, campaign.seed, profile))
            trips = TripSpace(campaign, lambda number: trip(number).scenario)
            plan = planned(trips, trip, [], [], baseline)
            if all(plan.skips(trips.pick(run + 1)) for run in range(min(trips.runs, TRIPS_KEPT))):
                raise _nowhere_fitted(options)
            return plan
        bases, skipped = _listed(document, campaign, path.parent, profile, options, baseline)
        explorer = Search if campaign.explore == "search" else Space
        space = explorer(campaign, [base.scenario for base in bases])
    except Misplaced as error:
        raise document.error(error.location, str(error)) from None
    return planned(space, bases.__getitem__, bases, skipped, baseline)


def _with_borrowed(campaign: Campaign, document: Document, beside: Path) -> Campaign:
    """With the faults and the hazards of the campaigns that it names, after its own.

    One that has no hazards of its own lends those that it borrows.
    """
    lenders = [("faults", campaign.faults_from, beside)]
    lenders += (("hazards", name, beside) for name in campaign.hazards_from)
    passed_on: set[Path] = set()
    for key, name, folder in lenders:
        if not name:
            continue
        try:
            ours = (
                key == "hazards"
                and fold(name) == fold(KNOWN.stem)
                and not (folder / name).is_file()
            )
            path = KNOWN if ours else locate("campaign", name, folder).resolve()
        except InputError as error:
            raise document.error((f"{key}_from",), str(error)) from None
        lent = parse_yaml(read_text(path), str(path))
        if (
            key == "hazards"
            and lent.key("hazards")
            and len(lent.data) <= 1 + bool(lent.key("format"))
        ):
            hazards = *campaign.hazards, *lent.build(HazardList).hazards
            campaign = campaign.model_copy(update={key: hazards})
            continue
        lender = lent.build(Campaign)
        borrowed = getattr(lender, key)
        if key == "hazards" and not borrowed and lender.hazards_from and path not in passed_on:
            passed_on.add(path)
            lenders += ((key, each, path.parent) for each in lender.hazards_from)
        elif not borrowed:
            raise document.error(
                (f"{key}_from",), tr("that campaign has no `{key}` of its own", key=key)
            )
        campaign = campaign.model_copy(update={key: (*getattr(campaign, key), *borrowed)})
    once = [each for at, each in enumerate(campaign.hazards) if each not in campaign.hazards[:at]]
    return campaign.model_copy(update={"hazards": tuple(once)})


def _nowhere_fitted(options: Options) -> InputError:
    names = ", ".join(options.own_blocks)
    message = tr("{names} is not fitted to the locomotive of any of the campaign's scenarios")
    return InputError(message.format(names=names))


def _trip(seed: int, profile: str | None, number: int) -> Base:
    scenario = generate(seed, number, profile)
    return Base(scenario.name, scenario, {}, open_ended=True)


def _listed(
    document: Document,
    campaign: Campaign,
    beside: Path,
    profile: str | None,
    options: Options,
    baseline: Baseline | None,
) -> tuple[list[Base], list[str]]:
    """Those that have the user's blocks, and the labels of the others.

    With a baseline they are the ones that it had, so that the same runs are drawn.
    """
    bases = []
    for index, entry in enumerate(campaign.scenarios):
        label, scenario = _load_base(document, index, entry, beside)
        scenario = _with_profile(scenario, profile, label) if profile else scenario
        bare = scenario.model_copy(update={"seed": campaign.seed, "expect": (), "hazards": ()})
        bases.append(Base(label, bare, scenario.hazard_bounds))
    bases += (_trip(campaign.seed, profile, number) for number in campaign.numbers)
    lacking = [lacks_own_blocks(options, base.scenario.locomotive) for base in bases]
    if all(lacking):
        raise _nowhere_fitted(options)
    if baseline:
        lacking = [base.label in baseline.skipped for base in bases]
    kept = [base for base, lacks in zip(bases, lacking, strict=True) if not lacks]
    skipped = [base.label for base, lacks in zip(bases, lacking, strict=True) if lacks]
    return kept, skipped


def _load_base(
    document: Document, index: int, entry: str | dict[str, Any], beside: Path
) -> tuple[str, Scenario]:
    place = ("scenarios", index)
    if isinstance(entry, dict):
        lines = {at[2:]: line for at, line in document.lines.items() if at[:2] == place}
        scenario = resolve(Document(document.source, dict(entry), lines), beside)
        return scenario.name or tr("scenario {index}", index=index + 1), scenario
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
        raise InputError(tr("--profile: {label}: {error}", label=label, error=error)) from None

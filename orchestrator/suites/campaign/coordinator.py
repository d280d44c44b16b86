"""Hands out the runs that a folder still lacks, and records what comes back."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any, Final, NamedTuple

from bus.text import tr
from orchestrator.errors import InputError, RigError
from orchestrator.faults.rates import Rates
from orchestrator.hosts.commands import command_line
from orchestrator.hosts.identity.files import first_change
from orchestrator.recording.folder import write_whole, writing
from orchestrator.suites.campaign.baseline import CHANGES, WORSE
from orchestrator.suites.campaign.fmeda.analysis import CUT_SETS, EXTRA, MODES, Analysis
from orchestrator.suites.campaign.fmeda.extra import open_extra
from orchestrator.suites.campaign.plan import Plan
from orchestrator.suites.campaign.repeat import annotated
from orchestrator.suites.campaign.results.records import SKIPPED, file_of, make_record
from orchestrator.suites.campaign.results.store import Record, Store, read_results
from orchestrator.suites.campaign.results.summary import Summary
from orchestrator.suites.campaign.results.tables import write_summary
from orchestrator.suites.campaign.spaces.search import Search
from orchestrator.suites.campaign.spaces.variants import Pick, fault_of, opening
from orchestrator.suites.campaign.workers.local import Jobs, Play

WINDOW: Final = 1024
"""This many runs at a time are put in the order in which they can share their openings."""
TRIPS_WINDOW: Final = 100
EXAMPLES: Final = (MODES, CUT_SETS, EXTRA, WORSE)
"""Folders that each summary fills anew."""
FIRST_CHECKED: Final = 100
GIVE_UP_AFTER: Final = 3
"""If so many runs with a user's program end in an error before any other ends, it does not work."""

Picks = Iterable[tuple[int, Pick]]


class AnalysisOptions(NamedTuple):
    """For the analysis. None of them changes a run of the campaign, so a resumed one may differ."""

    rates: Rates | None = None
    pair_runs: int | None = None
    on_extra_run: Callable[[], None] = lambda: None


def _opening(entry: tuple[int, Pick]) -> tuple[float, ...]:
    return opening(entry[1])


def _rounds(plan: Plan, store: Store) -> Iterator[Picks]:
    """The missing runs. Those of one round must be in the store before the next is asked for."""
    space = plan.space
    if isinstance(space, Search) and not plan.baseline:
        for runs in space.rounds():
            if not all(map(store.has, runs)):
                yield sorted((e for e in space.propose(runs) if not store.has(e[0])), key=_opening)
            for run in runs:
                space.learn(store.read(run))
        return

    def in_windows(picks: Iterator[tuple[int, Pick]]) -> Picks:
        while window := list(islice(picks, TRIPS_WINDOW if plan.generated else WINDOW)):
            yield from window if plan.options.own_blocks else sorted(window, key=_opening)

    if isinstance(space, Search):
        yield in_windows(
            (was["run"], pick) for pick, was in plan.picks() if not store.has(was["run"])
        )
    else:
        yield in_windows((run, space.pick(run)) for run in store.missing())


def require_same_runs(plan: Plan) -> None:
    """Refuse another campaign's baseline before any run is played, by its first runs."""
    if not (baseline := plan.baseline):
        return
    baseline.require(plan.campaign.explore, plan.campaign.seed, plan.space.runs)
    try:
        for pick, was in islice(plan.picks(), FIRST_CHECKED):
            base, faults = plan.base(pick.base), [fault_of(step) for step in pick.steps]
            baseline.require_same(
                was, {"scenario": base.label, "trip_sha256": base.sha256, "faults": faults}
            )
    except LookupError:
        raise baseline.refusal(tr("it searched other faults or trips")) from None


def require_same_blocks(plan: Plan, folder: Path, store: Store, play: Play) -> None:
    """Refuse to resume if a file that the kept runs loaded has changed.

    The blocks are started too, since their names may now lead to other files.
    """
    records = map(store.read, filter(store.has, range(1, plan.space.runs + 1)))
    played = (record for record in records if record["verdict"] != SKIPPED)
    if not (store.files and (record := next(played, None))):
        return
    ((_, outcome),) = play(iter([(0, plan.probe(record, store.files))]))
    if cause := outcome.get("error"):
        raise RigError(cause)
    if name := first_change(store.files, outcome["files"]):
        message = tr(
            "{folder}: holds a different campaign, since your code has changed ({name}); "
            "choose another --out"
        )
        raise InputError(message.format(folder=folder, name=name))


def play_missing(
    plan: Plan, folder: Path, store: Store, play: Play, count: Callable[[], None]
) -> None:
    in_hand: dict[int, Pick] = {}
    pending: list[Record] = []
    trusted = bool(store.done) or plan.options.own_blocks.keys() <= plan.options.classes.keys()

    def keep(record: Record) -> None:
        if record["file"]:
            _save(plan, folder / record["file"], record)
        elif record["run"] in store.errors:
            (folder / file_of(record["run"])).unlink(missing_ok=True)
        store.add(record)
        count()

    def jobs(picks: Picks) -> Jobs:
        for run, pick in picks:
            if plan.skips(pick):
                keep(make_record(plan, run, pick, {"class": SKIPPED}, store.rules))
            else:
                in_hand[run] = pick
                yield run, plan.job(pick)

    for picks in _rounds(plan, store):
        with closing(play(jobs(picks))) as outcomes:
            for run, outcome in outcomes:
                store.note_files(outcome.get("files", {}))
                pending.append(make_record(plan, run, in_hand.pop(run), outcome, store.rules))
                trusted |= "error" not in outcome
                while trusted and pending:
                    keep(pending.pop(0))
                if len(pending) >= GIVE_UP_AFTER:
                    raise RigError(outcome["error"])
        while pending:
            keep(pending.pop(0))


def conclude(
    plan: Plan, folder: Path, store: Store, play: Play, asked: AnalysisOptions
) -> dict[str, Any]:
    """Analyse a campaign that has all its runs. Returns the content of its summary.json."""

    def save(file: str, record: Record) -> dict[str, str]:
        return {"file": file, "repeat": _save(plan, folder / file, record)}

    store.finish()
    summary = Summary(plan, folder, store.rules)
    with open_extra(plan, folder, store, play, asked.on_extra_run) as extra:
        analysis = Analysis(plan, extra)
        for record in read_results(folder):
            summary.add(record)
            analysis.add(record)
            if record["file"] and not (folder / record["file"]).exists():
                save(record["file"], record)
        analysis.complete(read_results(folder), asked.pair_runs)
    for file, record in summary.worst.scenarios():
        save(file, record)
    with writing(folder):
        for stale in (path for each in EXAMPLES for path in (folder / each).glob("*.yaml")):
            stale.unlink()
        (folder / CHANGES).unlink(missing_ok=True)
    content = summary.content() | analysis.content(save, asked.rates)
    compared = plan.baseline and plan.baseline.compare(read_results(folder), folder, save)
    told = [
        (group["check"], group["faults"]) for group in content["failures"] if not group["reason"]
    ]
    news = [
        each for each in content["extra_failures"] if (each["check"], each["faults"]) not in told
    ]
    content["extra_failures"] = news
    wrong_block = any(each["block"] for each in content["extra_failures"])
    if content["verdict"] == "pass" and (wrong_block or (compared and compared["worse"])):
        content["verdict"] = "fail"
    if any(each["verdict"] == "error" for each in content["extra_failures"]):
        content["verdict"] = "error"
    content["baseline"] = compared
    write_summary(folder, content)
    return content


def _save(plan: Plan, path: Path, record: Record) -> str:
    """Returns the command that repeats it."""
    repeat = command_line("run", path, options=plan.options)
    notes = [f"{each['check']}: {each['evidence']}" for each in record["failures"]]
    notes += [record["error"]] if record["error"] else []
    notes += [f"{k}: {record[k]}" for k in ("margin_m", "margin_kmh") if record.get(k) is not None]
    notes.append(f"Repeat: {repeat}")
    with writing(path.parent):
        path.parent.mkdir(exist_ok=True)
    write_whole(path, annotated(plan.scenario(record), notes).encode())
    return repeat

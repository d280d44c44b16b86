"""Compares a campaign, run by run, with an earlier one. Any release may have stored that."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import cached_property
from hashlib import file_digest
from math import isfinite
from pathlib import Path
from typing import Any, Final, NamedTuple

from bus.text import marked_again, tr
from orchestrator.errors import InputError
from orchestrator.harm.harm import ROLLAWAY
from orchestrator.recording.folder import AppendFile, kind_of
from orchestrator.recording.narrative import harm_text
from orchestrator.rules.safety.harm import OF_KIND
from orchestrator.suites.campaign.spaces.variants import pick_of
from orchestrator.suites.campaign.workers.marks import REACTIONS

CHANGES: Final = "baseline.jsonl"
WORSE: Final = "worse"
ASPECTS: Final = ("harm", "rule", "margin_m", "margin_kmh", "sign", "reaction")
LISTED: Final = 100
"""Of each direction, the summary has the changes of so many runs. The file has all."""
_STRENGTH: Final = (None, *reversed(REACTIONS))
_NEEDED: Final = frozenset(
    {"run", "verdict", "scenario", "faults", "signs", "reaction", "failures"}
)

Record = dict[str, Any]


class Tolerance(NamedTuple):
    m: float = 10.0
    kmh: float = 2.0
    s: float = 1.0


class Change(NamedTuple):
    worse: bool
    aspect: str
    subject: str | None
    """The kind of harm, the rule or the sign."""
    was: Any
    now: Any


class Baseline:
    def __init__(self, folder: Path, tolerance: Tolerance, out: Path | None) -> None:
        """Raises InputError unless the folder holds a finished campaign."""
        self.folder, self._tolerance = folder, tolerance
        self._results = folder / "results.jsonl"
        if kind_of(folder) != "campaign":
            raise self.refusal(tr("not the output folder of a campaign"))
        if out and out.exists() and out.samefile(folder):
            raise self.refusal(tr("it is also --out; choose another folder for that"))
        if not all(map(isfinite, tolerance)):
            raise self.refusal(tr("a tolerance must be a finite number"))
        try:
            summary = json.loads((folder / "summary.json").read_bytes())
            self._explore, self._seed, self._runs = (
                summary[k] for k in ("explore", "seed", "runs")
            )
            self.skipped = list(summary.get("scenarios_skipped", ()))
        except (OSError, ValueError, LookupError, TypeError):
            raise self.refusal(
                tr("its campaign has not finished, or summary.json is damaged")
            ) from None
        if sum(1 for _ in self.records()) != self._runs:
            raise self.refusal(tr("results.jsonl lacks some of its runs"))

    def refusal(self, cause: str) -> InputError:
        return InputError(tr("--baseline {folder}: {cause}", folder=self.folder, cause=cause))

    @cached_property
    def sha256(self) -> str:
        with self._results.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()

    def records(self) -> Iterator[Record]:
        number = 0
        try:
            with self._results.open("rb") as file:
                for number, line in enumerate(file, 1):
                    record = marked_again(json.loads(line))
                    if not (record.keys() >= _NEEDED and record["run"] == number):
                        raise ValueError
                    yield record
        except (OSError, ValueError, AttributeError, RecursionError):
            cause = tr("results.jsonl is missing, or damaged at line {line}", line=max(number, 1))
            raise self.refusal(cause) from None

    def require(self, explore: str, seed: int, runs: int) -> None:
        if explore != self._explore:
            raise self.refusal(tr("it is another campaign, with explore: {way}", way=self._explore))
        if (seed, runs) != (self._seed, self._runs):
            cause = tr(
                "it has other runs; use the same campaign with --seed {seed} --runs {runs}",
                seed=self._seed,
                runs=self._runs,
            )
            raise self.refusal(cause)

    def require_same(self, was: Record, now: Record) -> None:
        def played(record: Record) -> tuple[object, ...]:
            steps = pick_of(record | {"trip": 0}).steps
            return record["scenario"], record.get("trip_sha256", now["trip_sha256"]), steps

        if played(was) != played(now):
            raise self.refusal(tr("its run {run} has another trip or other faults", run=was["run"]))

    def compare(
        self, records: Iterable[Record], folder: Path, save: Callable[[str, Record], dict[str, str]]
    ) -> Record:
        runs: Counter[str] = Counter()
        aspects: Counter[str] = Counter()
        listed: dict[str, list[Record]] = {"worse": [], "better": []}
        with closing(AppendFile(folder / CHANGES)) as file:
            for was, now in zip(self.records(), records, strict=True):
                self.require_same(was, now)
                if {was["verdict"], now["verdict"]} & {"error", "skipped"}:
                    continue
                runs["compared"] += 1
                found = list(changes(was, now, self._tolerance))
                aspects.update({change.aspect for change in found if change.worse})
                for way, kept in listed.items():
                    if own := [c._asdict() for c in found if c.worse == (way == "worse")]:
                        runs[way] += 1
                        entry = {k: now[k] for k in ("run", "scenario", "faults")} | {
                            "changes": own
                        }
                        file.write(json.dumps(entry).encode() + b"\n")
                        if len(kept) < LISTED:
                            name = f"{WORSE}/run-{now['run']:06d}.yaml"
                            kept.append(entry | (save(name, now) if way == "worse" else {}))
        return {
            "folder": str(self.folder),
            "tolerance": self._tolerance._asdict(),
            **{key: runs[key] for key in ("compared", "worse", "better")},
            "not_compared": self._runs - runs["compared"],
            "worse_by_aspect": {aspect: aspects[aspect] for aspect in ASPECTS},
            **{f"{way}_runs": kept for way, kept in listed.items()},
        }


def changes(was: Record, now: Record, tolerance: Tolerance) -> Iterator[Change]:
    for worse, before, after in ((True, was, now), (False, now, was)):
        for aspect, subject, old, new in _losses(before, after, tolerance):
            yield Change(worse, aspect, subject, *((old, new) if worse else (new, old)))


def _losses(
    before: Record, after: Record, tolerance: Tolerance
) -> Iterator[tuple[str, str | None, Any, Any]]:
    """Each way in which `after` is worse. What one of the two does not hold is not compared."""
    for harm in after.get("harm", ()) if "harm" in before else ():
        alike = [each for each in before["harm"] if each["kind"] == harm["kind"]]
        own = [each for each in after["harm"] if each["kind"] == harm["kind"]]
        if harm in own[len(alike) :]:
            yield "harm", harm["kind"], None, harm_text(harm)
        elif harm["kind"] == ROLLAWAY:
            farthest = max(alike, key=lambda each: each["overrun_m"])
            if harm["overrun_m"] > farthest["overrun_m"] + tolerance.m:
                yield "harm", ROLLAWAY, harm_text(farthest), harm_text(harm)
    failed = {each["check"] for each in before["failures"]} | {
        *(OF_KIND if "harm" in before else ())
    }
    for check, each in {each["check"]: each for each in after["failures"]}.items():
        if check not in failed:
            yield "rule", check, None, each["evidence"]
    for key, allowed in (("margin_m", tolerance.m), ("margin_kmh", tolerance.kmh)):
        old, new = before.get(key), after.get(key)
        if None not in (old, new) and round(before[key] - after[key], 3) > allowed:
            yield key, None, old, new
    yield from _lost_signs(before, after, tolerance.s)
    if _STRENGTH.index(after["reaction"]) < _STRENGTH.index(before["reaction"]):
        yield "reaction", None, before["reaction"] or "none", after["reaction"] or "none"


def _delays(record: Record) -> dict[str, float | None]:
    """Each sign's, from the first fault's effect. An earlier release timed only the first sign."""
    delays: dict[str, float | None] = dict.fromkeys(record["signs"])
    if "signs_s" in record:
        for sign, t_s in zip(record["signs"], record["signs_s"], strict=True):
            delays[sign] = round(t_s - _began_s(record), 1)
    elif delays and len(record["faults"]) == 1:
        delays[record["signs"][0]] = record.get("detection_s")
    return delays


def _began_s(record: Record) -> float:
    effects = (each["effect_s"] for each in record["faults"] if each["effect_s"] is not None)
    return float(min(effects, default=0))


def _lost_signs(
    before: Record, after: Record, allowed_s: float
) -> Iterator[tuple[str, str, Any, Any]]:
    """A sign is `True` where its delay is not known."""
    later = _delays(after)
    for sign, old_s in _delays(before).items():
        if sign not in later:
            # The run may have ended early, before the sign was due.
            shorter = after.get("duration_s", 0) < before.get("duration_s", 0)
            if not (shorter and _began_s(after) + (old_s or 0) + allowed_s > after["duration_s"]):
                yield "sign", sign, True if old_s is None else old_s, None
        elif old_s is not None and round((later[sign] or 0) - old_s, 3) > allowed_s:
            yield "sign", sign, old_s, later[sign]

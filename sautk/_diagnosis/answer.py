"""The diagnosis as a caller gets it. Its texts are marked, to be shown in either language."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from typing import Any, Final

from bus.text import joined, tr
from orchestrator.errors import InputError
from orchestrator.faults import FAULTS
from orchestrator.faults.modes import label
from sautk._diagnosis import checks, episodes, findings, typed
from sautk._diagnosis.dictionary import Entry, Plain, entries
from sautk._diagnosis.findings import Finding
from sautk._diagnosis.fit import Match, Observed
from sautk._diagnosis.record import Reading
from sautk._diagnosis.signs import in_words
from sautk._diagnosis.trips import scenario

FORMAT: Final = 1
MOST_SIGNS: Final = 5
UNRATED_SHARE: Final = 0.05
"""A mode without a rate is given this share of the file's least."""
FilePath = str | PathLike[str]


@dataclass(frozen=True)
class Diagnosis:
    """What `sautk diagnose` found. Its attributes mirror `--json`."""

    causes: list[dict[str, Any]]
    """The likeliest first; with several findings, the likeliest unit of each comes first."""
    findings: list[dict[str, Any]]
    """One for each failure. A finding without groups fits nothing."""
    sources: list[str]
    remarks: list[str]

    @property
    def healthy(self) -> bool:
        """There was no sign of a failure."""
        return not self.findings

    @property
    def units(self) -> list[str]:
        """To replace or repair, the likeliest first."""
        return list(dict.fromkeys(cause["unit"] for cause in self.causes))

    def plain(self) -> Plain:
        return {"format": FORMAT, "healthy": self.healthy, **vars(self)}


def diagnosis_of(
    reading: Reading, words: Iterable[str] = (), rates: FilePath | None = None
) -> Diagnosis:
    (seen, denied), logs = typed.read(words), reading.logs
    if not (logs or seen):
        raise InputError(tr("give a cassette, a capture, or a code or symptom that was seen"))
    found = findings.find(
        episodes.cut(logs.values()), tuple(logs), Observed(seen, (), seen, denied)
    )
    findings.rank(found, None if rates is None else _rates(rates), reading.fitted)
    places = [(_unit_place(m, f), n, m.entry) for n, f in enumerate(found) for m in f.listed]
    order = [each[1:] for each in sorted(places, key=lambda each: each[0])]
    told, causes = [], []
    for at, finding in enumerate(found):
        numbers = {entry: number for number, (n, entry) in enumerate(order, 1) if n == at}
        groups = [_group(group, finding, numbers) for group in finding.groups]
        causes += [cause | {"finding": at + 1} for _, own in groups for cause in own]
        told.append(_finding(finding) | {"groups": [group for group, _ in groups]})
    causes.sort(key=lambda cause: cause["number"])
    return Diagnosis(causes, told, list(logs), list(_remarks(reading)))


def _unit_place(match: Match, finding: Finding) -> int:
    return list(dict.fromkeys(each.entry.unit for each in finding.listed)).index(match.entry.unit)


def _rates(path: FilePath) -> dict[Entry, float]:
    from orchestrator.faults.rates import load_rates

    rates = load_rates(path).of([(entry.fault, entry.with_, entry.unit) for entry in entries()])
    least = UNRATED_SHARE * min(filter(None, rates), default=1)
    return {
        entry: least if rate is None else rate or least * 1e-6
        for entry, rate in zip(entries(), rates, strict=True)
    }


def _finding(finding: Finding) -> Plain:
    return {
        "times": [{"from_s": round(a, 1), "to_s": b and round(b, 1)} for a, b in finding.times],
        "signs": sorted(finding.observed.seen),
        "seen": in_words(finding.observed.seen, meanings=True),
        "alone": finding.alone,
    }


def _group(
    group: list[Match], finding: Finding, numbers: dict[Entry, int]
) -> tuple[Plain, list[Plain]]:
    """The group, and its causes. One that stands alone is to be told from the other groups'."""
    others = (match for match in finding.listed if match is not group[0])
    rivals = group if len(group) > 1 else [*group, *others]
    parting = checks.parting(rivals, finding.observed)

    def outcomes(check: checks.Check) -> list[Plain]:
        alike: dict[frozenset[str], list[int]] = {}
        for outcome, match in zip(check.outcomes, rivals, strict=True):
            alike.setdefault(outcome, []).append(numbers[match.entry])
        return [{"shows": _shows(outcome), "causes": each} for outcome, each in alike.items()]

    told = {
        "causes": [numbers[match.entry] for match in group],
        "not_seen": in_words(frozenset.intersection(*(match.absent for match in group))),
        "checks": [{"action": check.action, "outcomes": outcomes(check)} for check in parting],
    }
    return told, [
        {"number": numbers[match.entry], **_cause(match, _check(parting, at, len(rivals) > 1))}
        for at, match in enumerate(group)
    ]


def _shows(outcome: frozenset[str]) -> str:
    return in_words(outcome, most=MOST_SIGNS) if outcome else tr("nothing is found")


def _check(parting: list[checks.Check], at: int, has_rivals: bool) -> str:
    if not has_rivals:
        return tr("None is needed: no other cause fits.")
    if not parting:
        return tr("No check that we can play parts these causes. Use the tester ПД2-САУТ (1.5.1).")
    sentences = (
        tr("{action}. With this cause: {outcome}.", action=action, outcome=_shows(outcomes[at]))
        for action, outcomes in parting
    )
    return joined(" ", sentences)


def _cause(match: Match, check: str) -> Plain:
    entry, play = match.entry, match.play
    faults = entry.faults_of(play)
    evidence = [tr("seen: {signs}", signs=in_words(match.explained))]
    if match.absent:
        evidence.append(tr("expected, but not seen: {signs}", signs=in_words(match.absent)))
    for other in faults[1:]:
        evidence.append(
            tr("only together with {fault}", fault=label(other["inject"], other["with"]))
        )
    name = " + ".join(label(fault["inject"], fault["with"]) for fault in faults)
    return {
        "fault": entry.fault,
        "with": faults[0]["with"],
        "unit": entry.unit,
        "description": FAULTS[entry.fault].description(),
        "evidence": evidence,
        "check": check,
        "fit": float(f"{match.fit:.2g}"),
        "together_with": [{"fault": f["inject"], "with": f["with"]} for f in faults[1:]],
        "scenario": {"name": name, **scenario(play.trip, faults, play.duration_s)},
    }


def _remarks(reading: Reading) -> Iterator[str]:
    source = next(iter(reading.logs), None)
    trip = reading.trips[source or "cassette"]
    for t_s in trip.stalls_s:
        yield tr(
            "01-13 at {t_s:.1f} s came after over a minute at a standstill, which the satellites "
            "confirm: traction against the brakes raises it with sound sensors.",
            t_s=t_s,
        )
    for t_s in trip.uncoded_s:
        yield tr(
            "The rail code ended at {t_s:.1f} s, with no section data: "
            "an uncoded track does that, and so does a lost rail code.",
            t_s=t_s,
        )
    if trip.speed_kmh > 1 and len(reading.logs) == 1:
        yield tr(
            "The record ends in motion, at {speed_kmh:.0f} km/h. If the trip went on, "
            "what stopped the record left no other sign.",
            speed_kmh=trip.speed_kmh,
        )

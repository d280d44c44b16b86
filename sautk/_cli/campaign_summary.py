"""A campaign's summary, worded for the terminal."""

from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import Any, Final

from bus.text import bundled_text, joined, term, tr, tr_in, tr_plural
from orchestrator.harm.tally import in_brief, in_full
from orchestrator.rules.rule import BROKEN, NOT_EXERCISED, WAIVED
from orchestrator.suites.campaign.results.tables import headline
from orchestrator.suites.campaign.results.wording import change_text, faults_text
from orchestrator.suites.campaign.results.worst import stretch_text
from sautk._cli.console import table
from sautk._language import translate, worded
from sautk._report.fmeda.sheets import SHARE, Sheet, comparison, searched, sheets

Entry = dict[str, Any]

GROUPS_SHOWN: Final = 20
ROWS_SHOWN: Final = 40
_COLUMNS: Final = {
    "fmea": (
        *("label", "unit", "category", "latent", "runs", "detection_rate", "median_s", "reaction"),
        *("margin_m", "margin_kmh"),
    ),
    "cut-sets": ("faults", "harm", "known"),
    "rates": ("unit", "coverage", "sff", "least_coverage", "least_sff", "modes_without_rate"),
}
_WORST: Final = {
    "fault": tr("fault"),
    "runs": tr("runs"),
    "hazardous": tr("hazardous"),
    "margin_m": tr("least margin m"),
    "margin_kmh": tr("least margin km/h"),
    "overrun_m": tr("overrun m"),
    "speed_kmh": tr("speed km/h"),
    "file": tr("worst case"),
}
_RULES: Final = {
    "id": tr("rule"),
    "clause": tr("clause"),
    "outcome": tr("outcome"),
    "runs": tr("runs"),
    "times": tr("times"),
}
_RULE_LISTS: Final = {WAIVED: tr("Rules waived or excused"), BROKEN: tr("Rules broken")}
_MARKS: Final = {"error": tr("ERROR"), "fail": tr("FAIL"), "expected_hazard": tr("expected")}


def _figure(value: Any, share: bool = False) -> object:
    if isinstance(value, float):
        return f"{value:.0%}" if share else f"{value:g}"
    return "-" if value in (None, "") else value


def _sheet(sheet: Sheet) -> Iterator[str]:
    rows = [
        [_figure(column.value(entry), column.kind == SHARE) for column in sheet.columns]
        for entry in sheet.entries[:ROWS_SHOWN]
    ]
    yield sheet.title
    yield from table([[column.title for column in sheet.columns], *rows])
    if more := len(sheet.entries[ROWS_SHOWN:]):
        yield tr("{count} more are in fmeda.xlsx.", count=more)
    yield ""


def _fmeda(summary: Entry) -> Iterator[str]:
    found, whole = sheets(summary), summary["units"][-1]
    for key in (key for key in _COLUMNS if key in found):
        yield from _sheet(found[key].only(*_COLUMNS[key]))
    yield tr(
        "Dangerous modes: {dangerous_undetected} undetected, {dangerous_detected} detected. With "
        "no demand: {no_demand}; not tried: {not_tried}. fmeda.xlsx has each unit's coverage.",
        **{
            k: whole[k]
            for k in ("dangerous_undetected", "dangerous_detected", "no_demand", "not_tried")
        },
    )
    yield (
        tr("Extra runs for the FMEDA")
        + f": {summary['extra_runs']['runs']}"
        + ". "
        + searched(summary)
    )


def _listing(title: str, names: Sequence[str]) -> list[str]:
    text = f"{translate(title)} ({len(names)}): {', '.join(map(translate, names))}"
    return wrap(text, 100, subsequent_indent="  ", break_on_hyphens=False) if names else []


def _worst(entries: list[Entry]) -> Iterator[str]:
    yield from table([[*_WORST.values()], *([_figure(e[key]) for key in _WORST] for e in entries)])
    yield ""
    for entry in (each for each in entries if each["hazardous"]):
        for key, stretches in entry["tried"].items():
            if safe := [stretch_text(each) for each in stretches if each["safe"]]:
                message = tr("{fault}: no hazard was found with {key} {values}")
                yield message.format(fault=entry["fault"], key=key, values=", ".join(safe))


def _lists(summary: Entry, list_rules: bool) -> Iterator[str]:
    """What the campaign did not show."""
    unseen = [f"{h['fault']}: {'/'.join(h['check'])}" for h in summary["hazards_never_seen"]]
    idle = [rule["id"] for rule in summary["rules"] if rule["outcome"] == NOT_EXERCISED]
    lists = {tr("Rules never exercised"): idle, tr("Expected hazards never seen"): unseen}
    if summary["fmea"] and not summary["worst"]:
        lists[tr("Codes never reached")] = summary["codes_never_reached"]
        lists[tr("Faults with no demand")] = summary["faults_never_reached"]
        lists[tr("Faults not tried")] = summary["faults_not_tried"]
    for title, names in lists.items():
        if list_rules:
            yield from _listing(title, names)
        elif names:
            yield title + f": {len(names)}"
    if not list_rules:
        yield tr("The report and --list-rules name them.")


def _rules(summary: Entry, list_rules: bool) -> Iterator[str]:
    rules = summary["rules"]
    exercised = [rule for rule in rules if rule["outcome"] != NOT_EXERCISED]
    if list_rules and not summary["fmea"]:
        rows = (rule | {"outcome": term(rule["outcome"])} for rule in exercised)
        yield from table([[*_RULES.values()], *([row[key] for key in _RULES] for row in rows)])
        yield ""
    message = tr("{count} of {all} rules were exercised; rules.csv says how often.")
    yield message.format(count=len(exercised), all=len(rules))
    for outcome, title in _RULE_LISTS.items():
        yield from _listing(title, [rule["id"] for rule in rules if rule["outcome"] == outcome])
    yield from _lists(summary, list_rules)


def _groups(groups: list[Entry], mark: str | None = None) -> Iterator[str]:
    for group in groups[:GROUPS_SHOWN]:
        yield "\n" + (mark or _MARKS[group["verdict"]]) + "  " + headline(group)
        yield "  " + (bundled_text(group["reason"]) if group.get("reason") else group["evidence"])
        yield "  " + group["repeat"]
    if more := len(groups[GROUPS_SHOWN:]):
        yield "\n" + tr("{count} more groups are in summary.json.", count=more)


def _comparison(compared: Entry) -> Iterator[str]:
    for way, mark in (("worse", tr("WORSE")), ("better", tr("better"))):
        for run in compared[f"{way}_runs"][:GROUPS_SHOWN]:
            named = tr("run {run}", run=run["run"]) + ": " + faults_text(run["faults"])
            yield "\n" + mark + "  " + named
            yield from ("  " + change_text(change) for change in run["changes"])
            yield from ["  " + run["repeat"]] if "repeat" in run else ()
    yield "\n" + comparison(compared)


def describe(summary: Entry, list_rules: bool) -> Iterator[str]:
    runs, space, seed = summary["runs"], summary["space"] or 0, summary["seed"]
    yield bundled_text(summary["name"])
    counted = tr_plural("{count:,} run", "{count:,} runs", runs)
    if space > runs:
        counted = tr("{runs} out of {space:,}", runs=counted, space=space)
    yield tr("{runs}, seed {seed}", runs=counted, seed=seed) + "\n"
    if summary["worst"]:
        yield from _worst(summary["worst"])
    elif summary["modes"]:
        yield from _fmeda(summary)
    yield from _rules(summary, list_rules)
    yield from _groups(summary["failures"])
    yield from _groups(summary["extra_failures"], tr("EXTRA RUN"))
    if summary["baseline"]:
        yield from _comparison(summary["baseline"])
    if skipped := summary["skipped"]:
        yield "\n" + tr(
            "Scenarios skipped, as they have none of your blocks: {count}", count=skipped
        )
    if summary["harm"]:
        yield from ("", *(tr("Harm: {harm}", harm=line) for line in in_full(summary["harm"])))
    tally = tr_in("runs of a class", "{count} {name}")
    counts = joined(
        ", ", (tr(tally, count=n, name=worded(c)) for c, n in summary["classes"].items() if n)
    )
    expected = summary["verdicts"]["expected_hazard"]
    more = [tr("{count} of the hazards expected", count=expected)] if expected else []
    yield "\n" + joined("; ", [counts, *more])


def harm_in_brief(summary: Entry) -> Iterator[str]:
    """For the last line. Extra runs may have found harm that no run of the campaign did."""
    undeclared = sum(not each["declared"] for each in summary["cut_sets"])
    if undeclared and not summary["verdicts"]["fail"]:
        yield tr("cut sets of extra runs that no hazard declares: {count}", count=undeclared)
    yield from in_brief(summary["harm"])

"""A run's timeline and verdict, for the terminal."""

from collections import deque
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from textwrap import wrap
from typing import Any, Final

from bus.text import bundled_text, joined, labelled, term, tr, tr_in, tr_plural
from orchestrator.recording.narrative import harm_text, harm_with_cause, narrate
from orchestrator.recording.reader import RunFolder
from orchestrator.rules.book import all_rules
from orchestrator.rules.verdict import Record, not_judged, shown_verdict, sort_rules
from sautk._cli.console import complain, say_all, table
from sautk._language import ENGLISH, current, translate, worded

FIRST_LINES: Final = 22
LAST_LINES: Final = 14
_QUIET: Final = frozenset(
    {"fault_effect", "generator", "display", "train_ahead", "dps_lamps", "traction_cut"}
)
_LABELS: Final = {
    "diagnostic": "code",
    "service_brake": "brake",
    "emergency_brake": "brake",
    "epk_powered": "EPK",
    "brake_coefficient": "measured",
}
_MARKS: Final = {
    "pass": tr("ok"),
    "fail": tr("FAIL"),
    "expected_hazard": tr("hazard"),
    "waived": term("waived"),
}
_WIDTH: Final = 96
HARM_SHOWN: Final = 3


def rule_lines(rules: list[Record], list_rules: bool = False) -> list[str]:
    """The first breach of each rule, and the counts. `list_rules` adds what was not judged."""
    breached, exercised, idle = sort_rules(rules)
    lines = []
    for rule in breached:
        mark = tr("BROKEN") if rule["outcome"] == "broken" else term("waived")
        who = rule.get("unit") or rule["block"] or tr("the system")
        clause, t_s = rule["clause"], rule["t_s"]
        lines += [
            (
                "  "
                + tr(
                    "{mark}  {id}: {who}, clause {clause}, at {t_s:.1f} s",
                    mark=mark,
                    id=rule["id"],
                    who=who,
                    clause=clause,
                    t_s=t_s,
                )
            ),
            _sentence(rule),
            ("          " + rule["evidence"]),
        ]
        if "reason" in rule:
            lines.append("          " + tr("waived because: {reason}", reason=rule["reason"]))
    broken = sum(rule["outcome"] == "broken" for rule in breached)
    lines.append(
        "  "
        + tr(
            "Rules exercised: {exercised} of {total}; broken: {broken}; waived: {waived}",
            exercised=len(exercised),
            total=len(exercised) + len(idle),
            broken=broken,
            waived=len(breached) - broken,
        )
    )
    passed_over = [rule for rule in exercised + idle if rule.get("not_judged")]
    if not list_rules:
        lines.append(
            "  "
            + tr(
                "Never exercised, so not shown to hold: {count}; passed over at times: "
                "{passed_over_count}; --list-rules names them",
                count=len(idle),
                passed_over_count=len(passed_over),
            )
        )
        return lines
    lines += _passed_over(passed_over)
    if idle:
        lines.append("  " + tr("Not exercised, so not shown to hold:"))
        ids = wrap(" ".join(rule["id"] for rule in idle), _WIDTH)
        lines += ("    " + each for each in ids)
    return lines


def _sentence(rule: Record) -> str:
    return "          " + str(rule.get("sentence") or all_rules()[rule["id"]].sentence)


def _passed_over(rules: list[Record]) -> list[str]:
    """By reason. A safety check has told of its own."""
    by_reason: dict[str, list[str]] = {}
    for rule in rules:
        if "sentence" in rule or not all_rules()[rule["id"]].check:
            for why, times in not_judged(rule):
                by_reason.setdefault(why, []).append(f"{rule['id']}\N{NO-BREAK SPACE}({times})")
    lines = []
    for why, counted in by_reason.items():
        lines.append("  " + tr("Not judged: {why}", why=why))
        lines += ("    " + each for each in wrap(" ".join(counted), _WIDTH))
    return lines


def _warn(result: dict[str, Any]) -> list[str]:
    warnings = [
        tr("step {number} was never reached", number=number)
        for number in result["steps_not_reached"][:5]
    ]
    if more := len(result["steps_not_reached"][5:]):
        warnings.append(tr("more steps were never reached: {more}", more=more))
    for warning in warnings:
        complain(tr("warning: {warning}", warning=warning))
    for bus, counts in result["bridges"].items():
        if counts.get("lost"):
            warnings.append(
                tr("frames lost at the {bus} bridge: {lost}", bus=bus, lost=counts["lost"])
            )
    return warnings


def _timeline(rows: list[tuple[str, str, str]]) -> list[str]:
    width = 10 if current() == ENGLISH else max((len(translate(row[1])) for row in rows), default=0)
    return [
        f"{translate(time):>10}  {translate(kind):<{width}}  " + text for time, kind, text in rows
    ]


def verdict_line(verdict: str, place: object, harm: Sequence[str] = ()) -> str:
    """The last line. It states any harm, whatever the verdict."""
    words = [worded(verdict).upper()]
    if harm:
        more = [tr("and {count} more", count=len(harm) - HARM_SHOWN)] if harm[HARM_SHOWN:] else []
        words.append(tr("with harm: {harm}", harm=joined("; ", [*harm[:HARM_SHOWN], *more])))
    return joined("  ", [*words, str(place)])


def print_run(folder: Path, result: dict[str, Any], list_rules: bool) -> None:
    run = RunFolder(folder)
    lines = (line for line in narrate(run.events(), run.samples()) if line.kind not in _QUIET)
    rows = (
        (tr("{t_s:.1f} s", t_s=t_s), term(kind, _LABELS.get(kind)), text)
        for t_s, kind, text in lines
    )
    shown, last = list(islice(rows, FIRST_LINES)), deque(enumerate(rows), maxlen=LAST_LINES)
    if last and last[0][0]:
        shown.append(("...", "", tr("{count} more", count=last[0][0])))
    shown += (row for _, row in last)
    checks = [
        (
            _MARKS.get(check["outcome"], term("not_applicable", "n/a")),
            labelled(check["name"], check["evidence"]),
        )
        for check in sorted(result["checks"], key=lambda check: check["outcome"] not in _MARKS)
    ]
    checks += [(tr("HARM"), harm_with_cause(harm)) for harm in result["harm"]]
    checks += [(tr("warn"), warning) for warning in _warn(result)]
    blocks = len(result["blocks"])
    where = tr_plural("{count} block in one process", "{count} blocks in one process", blocks)
    if result["mode"] == "processes":
        where = tr_plural("{count} block as a process", "{count} blocks as processes", blocks)
    say_all(
        [
            bundled_text(result["name"]) or tr_in("noun", "Run"),
            tr(
                "{duration_s:g} s, {where}, seed {seed}",
                duration_s=result["duration_s"],
                where=where,
                seed=result["seed"],
            ),
            "",
            *_timeline(shown),
            "",
            *table(checks, indent="  "),
            "",
            *rule_lines(result["rules"], list_rules),
            "",
            verdict_line(shown_verdict(result), folder, [*map(harm_text, result["harm"])]),
        ]
    )

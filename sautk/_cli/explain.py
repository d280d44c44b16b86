"""`sautk explain`."""

from typing import Annotated, Final

import typer

from bus.text import term, tr

_SOURCES: Final = {
    "manual": tr("the manual, or for another system its own source"),
    "maker": tr("the maker's published protocols"),
    "ours": tr("our reading, or our own format"),
}


def command(
    code: Annotated[
        str, typer.Argument(metavar="CODE|RULE", help="A code, as 01-11 or 0111, or a rule's id.")
    ],
) -> None:
    """Give a code's meaning, causes and how to reproduce it, or a rule's statement and source."""
    from orchestrator.errors import InputError

    try:
        (_explain_rule if any(map(str.isalpha, code)) else _explain_code)(code)
    except ValueError as error:
        raise InputError(str(error)) from None


def _explain_rule(name: str) -> None:
    from orchestrator.rules.book import all_rules
    from orchestrator.rules.waivers import known_rule
    from sautk._cli.console import say_all, table

    rule = all_rules()[known_rule(name)]
    rows = [
        (tr("source"), _SOURCES[rule.source]),
        (tr("clause"), rule.clause),
        (tr("block"), term(rule.block) if rule.block else tr("the system")),
        (tr("profiles"), " ".join(sorted(rule.profiles))),
        *([(tr("part of"), rule.check)] if rule.check else ()),
        *([(tr("exercise"), f"sautk conform {rule.block}")] if rule.block else ()),
    ]
    say_all([rule.id, rule.sentence, "", *table(rows, indent="  ")])


def _explain_code(code: str) -> None:
    from itertools import groupby

    from orchestrator import codes
    from orchestrator.faults import FAULTS
    from orchestrator.suites.verify.appendix_b import CASES
    from sautk._cli.console import say, say_all, table
    from sautk._diagnosis.dictionary import by_unit, causes_of
    from sautk._language import ENGLISH, current, in_both

    wanted = codes.known_code(code)
    for case in (case for case in CASES if case.meaning.code == wanted):
        meaning = case.meaning
        reaction = tr("show: it is displayed and recorded, and the train runs on")
        if meaning.stops:
            message = tr("stop: the EPK drops within {stop_within_s} s, unless the cab is idle")
            reaction = message.format(stop_within_s=codes.STOP_WITHIN_S)
        elif meaning.address == 13:
            reaction = tr("show, and no service braking; with all three transducers missing, stop")
        shown = tr("within {within_s:g} s of its cause", within_s=meaning.within_s)
        if meaning.at_power_on:
            shown = tr(
                "within {within_s:g} s of power-on, and only then", within_s=meaning.within_s
            )
        rows = [
            (tr("shown"), tr("{fact} (our reading)", fact=shown)),
            (tr("reaction"), tr("{fact} (our reading)", fact=reaction)),
            (tr("reproduce"), f"sautk verify --only {case.id}"),
        ]
        english, russian = in_both(meaning.device + ": " + meaning.english)
        heading = [f"{wanted}  {english}", ("       " + russian)]
        if current() != ENGLISH:
            heading = [f"{wanted}  {russian}"]
        say_all([*heading, "", *table(rows, indent="  "), ""])
    say(tr("Its causes in this model, by unit:"))
    for unit, found in by_unit(causes_of(wanted)).items():
        say("  " + term(unit))
        for fault, modes in groupby(found, lambda entry: entry.fault):
            places = "".join(entry.label.removeprefix(fault) for entry in modes)
            say(f"    {fault}{places}: " + FAULTS[fault].description())

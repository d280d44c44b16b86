"""`sautk explain`."""

from typing import Annotated, Final

import typer

_SOURCES: Final = {
    "manual": "the manual, or for another system its own source",
    "maker": "the maker's published protocols",
    "ours": "our reading, or our own format",
}


def command(
    code: Annotated[
        str, typer.Argument(metavar="CODE|RULE", help="A code, as 01-11 or 0111, or a rule's id.")
    ],
) -> None:
    """Give a code's meaning, cause and how to reproduce it, or a rule's statement and source."""
    from orchestrator.errors import InputError

    try:
        (_explain_rule if any(map(str.isalpha, code)) else _explain_code)(code)
    except ValueError as error:
        raise InputError(str(error)) from None


def _explain_rule(name: str) -> None:
    from orchestrator.rules.book import all_rules
    from orchestrator.rules.waivers import known_rule
    from sautk._cli.console import say_all, table
    from sautk._language import Verbatim

    rule = all_rules()[known_rule(name)]
    rows = [
        ("source", _SOURCES[rule.source]),
        ("clause", rule.clause),
        ("block", Verbatim(rule.block) if rule.block else "the system"),
        ("profiles", " ".join(sorted(rule.profiles))),
        *([("part of", Verbatim(rule.check))] if rule.check else ()),
        *([("exercise", f"sautk conform {rule.block}")] if rule.block else ()),
    ]
    say_all([rule.id, rule.sentence, "", *table(rows, indent="  ")])


def _explain_code(code: str) -> None:
    from orchestrator import codes
    from orchestrator.faults import FAULTS
    from orchestrator.suites.verify.appendix_b import CASES
    from sautk._cli.console import say_all, table
    from sautk._language import ENGLISH, current, in_both

    wanted = codes.known_code(code)
    for case in (case for case in CASES if case.meaning.code == wanted):
        meaning = case.meaning
        reaction = "show: it is displayed and recorded, and the train runs on"
        if meaning.stops:
            reaction = f"stop: the EPK drops within {codes.STOP_WITHIN_S} s, unless the cab is idle"
        elif meaning.address == 13:
            reaction = "show, and no service braking; with all three transducers missing, stop"
        shown = f"within {meaning.within_s:g} s of its cause"
        if meaning.at_power_on:
            shown = f"within {meaning.within_s:g} s of power-on, and only then"
        rows = [
            *(("cause", f"{each}: {FAULTS[each.fault].__doc__}") for each in case.causes),
            ("shown", f"{shown} (our reading)"),
            ("reaction", f"{reaction} (our reading)"),
            ("reproduce", f"sautk verify --only {case.id}"),
        ]
        english, russian = map(
            ": ".join, zip(in_both(meaning.device), in_both(meaning.english), strict=True)
        )
        heading = [f"{wanted}  {english}", f"       {russian}"]
        if current() != ENGLISH:
            heading = [f"{wanted}  {russian}"]
        say_all([*heading, "", *table(rows, indent="  "), ""])

"""`sautk explain`."""

from typing import Annotated

import typer


def command(code: Annotated[str, typer.Argument(help="As 01-11, 1-11, 01.11 or 0111.")]) -> None:
    """Give a code's meaning, cause, and how to reproduce it."""
    from orchestrator import codes
    from orchestrator.errors import InputError
    from orchestrator.faults import FAULTS
    from orchestrator.suites.verify.appendix_b import CASES
    from sautk._cli.console import say_all, table

    try:
        wanted = codes.known_code(code)
    except ValueError as error:
        raise InputError(str(error)) from None
    for case in (case for case in CASES if case.meaning.code == wanted):
        meaning = case.meaning
        english, russian = codes.DEVICES[meaning.address]
        reaction = "show: it is displayed and recorded, and the train runs on"
        if meaning.stops:
            reaction = f"stop: the EPK drops within {codes.STOP_WITHIN_S} s, unless the cab is idle"
        elif meaning.address == 13:
            reaction = "show, and no service braking; with all three transducers missing, stop"
        start = "power-on, and only then" if meaning.at_power_on else "its cause"
        rows = [
            *(("cause", f"{each}: {FAULTS[each.fault].__doc__}") for each in case.causes),
            ("shown", f"within {meaning.within_s:g} s of {start} (our reading)"),
            ("reaction", f"{reaction} (our reading)"),
            ("reproduce", f"sautk verify --only {case.id}"),
        ]
        heading = [
            f"{wanted}  {english}: {meaning.english}",
            f"       {russian}: {meaning.russian}",
        ]
        say_all([*heading, "", *table(rows, indent="  "), ""])

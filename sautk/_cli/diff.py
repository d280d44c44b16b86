"""`sautk diff`."""

from collections.abc import Iterator
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Annotated, Final

import typer

from bus.text import term, tr
from sautk._cli.console import complain, say_all, table
from sautk._language import translate

if TYPE_CHECKING:
    from sautk._diff import Comparison, Tally

_FIRST_SHOWN: Final = 12
_SHOWN_FOR_A_BLOCK: Final = 5
_MAX_WARNINGS: Final = 10


def command(
    first: Annotated[Path, typer.Argument(metavar="RUN_DIR", help="A run folder.")],
    second: Annotated[Path, typer.Argument(metavar="RUN_DIR", help="The one to compare it with.")],
    all_: Annotated[bool, typer.Option("--all", help="List every signal that differs.")] = False,
) -> None:
    """Show where two runs first part, and sum up the rest by block.

    It compares both buses, the samples and the events. Exit status: 0 if they agree, 1 if not.
    """
    from orchestrator.errors import InputError
    from orchestrator.recording.reader import RunFolder
    from sautk._diff import compare

    damage: list[str] = []

    def warn(text: str) -> None:
        if text not in damage and len(damage) < _MAX_WARNINGS:
            damage.append(text)
            complain(text)

    comparison = compare(RunFolder(first, warn), RunFolder(second, warn))
    if comparison.agree and damage:
        raise InputError(tr("what could be read agrees, but a folder is damaged"))
    if comparison.agree:
        say_all(
            [
                tr(
                    "SAME  the frames, samples and events of {ends_s:g} s agree",
                    ends_s=comparison.ends_s[0],
                )
            ]
        )
        return
    say_all([f"A  {first}", f"B  {second}", "", *_describe(comparison, all_)])
    raise typer.Exit(1)


def _describe(comparison: "Comparison", whole: bool) -> Iterator[str]:
    parting, ends_s = comparison.parting, comparison.ends_s
    if parting:
        shown = parting if whole else parting[:_FIRST_SHOWN]
        rows = [
            (
                tr("{t_s:.3f} s", t_s=d.t_s),
                term(d.block),
                d.signal,
                _cell(d.first),
                _cell(d.second),
            )
            for d in shown
        ]
        yield tr("The runs first part at {t_s:.3f} s:", t_s=parting[0].t_s)
        yield from table([(tr("time"), tr("block"), tr("signal"), "A", "B"), *rows], indent="  ")
        if len(shown) < len(parting):
            yield ("  " + tr("and {count} more; --all lists them", count=len(parting) - len(shown)))
        yield from ("", tr("All that differs, by block:"))
        yield from table([*_by_block(comparison, whole)], indent="  ")
        yield ""
    if ends_s[0] != ends_s[1]:
        message = tr("A ends at {ends_s:g} s and B at {other_s:g} s; the rest is not compared.")
        yield message.format(ends_s=ends_s[0], other_s=ends_s[1])
    yield tr("DIFFERENT  from {t_s:.3f} s", t_s=parting[0].t_s if parting else min(ends_s))


def _by_block(comparison: "Comparison", whole: bool) -> Iterator[tuple[object, ...]]:
    blocks: dict[str, list[Tally]] = {}
    for (block, _), tally in comparison.tallies.items():
        blocks.setdefault(block, []).append(tally)
    yield tr("block"), tr("signal"), tr("from"), tr("cycles"), tr("widest gap")
    for block, tallies in blocks.items():
        shown = tallies if whole else tallies[:_SHOWN_FOR_A_BLOCK]
        for index, tally in enumerate(shown):
            gap = "" if tally.widest is None else f"{tally.widest:.6g}"
            first = tally.first
            yield (
                "" if index else term(block),
                first.signal,
                tr("{t_s:.1f} s", t_s=first.t_s),
                tally.cycles,
                gap,
            )
        if len(shown) < len(tallies):
            yield "", tr("and {count} more", count=len(tallies) - len(shown)), "", "", ""


def _cell(value: object) -> str:
    return tr("(blank)") if value is None else shorten(translate(str(value)), 60, placeholder="...")

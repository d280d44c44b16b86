"""Commands that a user can paste, and scenario files that carry theirs."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

from orchestrator.scenario.loader import dump_scenario
from orchestrator.scenario.model import Scenario


def quote(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:\\/=-]+", word) else f'"{word}"'


def command_for(verb: str, path: Path, replace: dict[str, str]) -> str:
    name = os.path.join(os.curdir, path) if str(path).startswith("-") else str(path)
    flags = (word for block, to in replace.items() for word in ("--replace", f"{block}={to}"))
    return " ".join(map(quote, ("sautk", verb, name, *flags)))


def annotated(scenario: Scenario, notes: Iterable[str], whole: bool = True) -> str:
    """The scenario's file, under a comment line for each note."""
    lines = ("".join(c if c.isprintable() else " " for c in note) for note in notes)
    return "".join(f"# {line}\n" for line in lines) + dump_scenario(scenario, whole)

"""Blocks' names and `BLOCK=…` arguments. It imports little, so `sautk block` stays small."""

import re
from collections.abc import Iterable

from bus.wiring.units import FITTINGS
from orchestrator.errors import InputError
from orchestrator.hosts.classes import GIVEN
from orchestrator.hosts.spawned.probe import require_loadable
from orchestrator.options import START_S, time_limit_s


def read_block(place: str, name: str) -> str:
    if name in FITTINGS:
        return name
    from orchestrator.names import BLOCKS

    try:
        return BLOCKS.read(name)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def read_replacements(pairs: Iterable[str]) -> dict[str, str]:
    """From `BLOCK=module:Class` arguments. Each class is known to load."""
    replace: dict[str, str] = {}
    for pair in pairs:
        block, _, reference = pair.partition("=")
        is_plain = re.fullmatch(r"\w+(\.\w+)*:\w+", reference) and ".py:" not in reference
        if not (is_plain or reference in GIVEN):
            raise InputError(
                f"--replace {pair}: write BLOCK=module:Class, as bs_dps=my_dps:MyDps for my_dps.py "
                "in the working folder"
            )
        name = read_block(f"--replace {pair}", block)
        if replace.setdefault(name, reference) != reference:
            raise InputError(f"--replace {pair}: {name} is replaced twice")
    for name, reference in replace.items():
        require_loadable(name, reference, time_limit_s(START_S))
    return replace


def read_pairs(flag: str, form: str, pairs: Iterable[str]) -> dict[str, str]:
    """From arguments of a `form` such as BLOCK=COMMAND."""
    values: dict[str, str] = {}
    for pair in pairs:
        block, _, value = pair.partition("=")
        if not value.strip():
            raise InputError(f"{flag} {pair}: write {form}")
        name = read_block(f"{flag} {pair}", block)
        if values.setdefault(name, value) != value:
            raise InputError(f"{flag} {pair}: {name} is given twice")
    return values


def read_replacement(name: str, pairs: Iterable[str]) -> str | None:
    """For a command that is about one block."""
    replace = read_replacements(pairs)
    if others := replace.keys() - {name}:
        raise InputError(f"--replace: this command is about {name}, not {min(others)}")
    return replace.get(name)

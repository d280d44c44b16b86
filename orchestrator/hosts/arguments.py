"""Blocks' names and `BLOCK=…` arguments. It imports little, so `sautk block` stays small."""

import re
from collections.abc import Iterable
from typing import Final

from bus.text import labelled, tr
from bus.wiring.units import FITTINGS
from orchestrator.errors import InputError
from orchestrator.hosts.classes import GIVEN
from orchestrator.hosts.spawned.probe import require_loadable
from orchestrator.options import START_S, time_limit_s

MAX_ADDED: Final = 16
_TAKEN: Final = ("all", "can", "rs485", "stray", "outside")


def read_block(place: str, name: str) -> str:
    if name in FITTINGS:
        return name
    from orchestrator.names import BLOCKS

    try:
        return BLOCKS.read(name)
    except ValueError as error:
        raise InputError(labelled(place, error)) from None


def _is_class(reference: str) -> bool:
    is_plain = re.fullmatch(r"\w+(\.\w+)*:\w+", reference) and ".py:" not in reference
    return bool(is_plain) or reference in GIVEN


def read_replacements(pairs: Iterable[str]) -> dict[str, str]:
    """From `BLOCK=module:Class` arguments. Each class is known to load."""
    replace: dict[str, str] = {}
    for pair in pairs:
        block, _, reference = pair.partition("=")
        if not _is_class(reference):
            message = tr(
                "--replace {pair}: write BLOCK=module:Class, as bs_dps=my_dps:MyDps for "
                "my_dps.py in the working folder"
            )
            raise InputError(message.format(pair=pair))
        name = read_block(f"--replace {pair}", block)
        if replace.setdefault(name, reference) != reference:
            raise InputError(tr("--replace {pair}: {name} is replaced twice", pair=pair, name=name))
    for name, reference in replace.items():
        require_loadable(name, reference, time_limit_s(START_S))
    return replace


def read_added(pairs: Iterable[str]) -> dict[str, str]:
    """From `--add NAME=module:Class` arguments. The classes are not yet tried."""
    add: dict[str, str] = {}
    for pair in pairs:
        from orchestrator.names import BLOCKS
        from railway.user_input.spelling import fold

        name, _, reference = pair.partition("=")
        if not _is_class(reference):
            cause = tr("write NAME=module:Class, as axles=my_unit:Axles for my_unit.py")
        elif fold(name) in BLOCKS:
            cause = tr("{name} is one of our blocks; use --replace", name=name)
        elif not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,31}", name) or name.lower() in _TAKEN:
            cause = tr(
                "a node's name is up to 32 Latin letters, digits and _, and none of {taken}",
                taken=", ".join(_TAKEN),
            )
        elif any(fold(n) == fold(name) and (n, r) != (name, reference) for n, r in add.items()):
            cause = tr("{name} is given twice", name=name)
        elif len(add) >= MAX_ADDED:
            cause = tr("too many nodes; the limit is {limit}", limit=MAX_ADDED)
        else:
            add[name] = reference
            continue
        raise InputError(tr("--add {pair}: {cause}", pair=pair, cause=cause))
    return add


def read_pairs(flag: str, form: str, pairs: Iterable[str]) -> dict[str, str]:
    """From arguments of a `form` such as BLOCK=COMMAND."""
    values: dict[str, str] = {}
    for pair in pairs:
        block, _, value = pair.partition("=")
        if not value.strip():
            raise InputError(tr("{flag} {pair}: write {form}", flag=flag, pair=pair, form=form))
        name = read_block(f"{flag} {pair}", block)
        if values.setdefault(name, value) != value:
            raise InputError(
                tr("{flag} {pair}: {name} is given twice", flag=flag, pair=pair, name=name)
            )
    return values


def read_replacement(name: str, pairs: Iterable[str]) -> str | None:
    """For a command that is about one block."""
    replace = read_replacements(pairs)
    if others := replace.keys() - {name}:
        message = tr("--replace: this command is about {name}, not {others}")
        raise InputError(message.format(name=name, others=min(others)))
    return replace.get(name)

"""Commands that a user can paste into the system's shell."""

import os
import re
import shlex
from collections.abc import Iterator
from pathlib import PurePath

from orchestrator.options import Options


def quote(word: str, windows: bool = os.name == "nt") -> str:
    """cmd.exe knows only double quotes, and backslashes count only in front of one."""
    if not windows:
        return shlex.quote(word)
    if re.fullmatch(r"[\w.:\\/=-]+", word):
        return word
    # A doubled quote, unlike \", keeps cmd.exe inside the quotes.
    escaped = re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word)
    # cmd.exe expands %NAME% even between quotes, and takes a caret only outside them.
    return '"' + re.sub(r"(\\*)%", r'\1\1"^%"', escaped) + '"'


def command_line(*words: str | PurePath, options: Options | None = None) -> str:
    """`sautk`, the words, and the flags that stand for the user's blocks, rules and waivers."""
    texts = (
        os.path.join(os.curdir, w) if isinstance(w, PurePath) and str(w)[0] == "-" else str(w)
        for w in words
    )
    return " ".join(map(quote, ("sautk", *texts, *_flags(options or Options()))))


def command_from_anywhere(*words: str | PurePath, options: Options) -> str:
    """It first goes to the present folder, from which the user's modules and files are found."""
    command = command_line(*words, options=options)
    change = "cd /d" if os.name == "nt" else "cd"
    return f"{change} {quote(os.getcwd())} && {command}" if any(_flags(options)) else command


def _flags(options: Options) -> Iterator[str]:
    for flag, blocks in options.stand_ins.items():
        for block, source in blocks.items():
            yield from (flag, f"{block}={source}" if source else block)
    values = {
        "--board": options.board,
        "--listen": options.listen,
        "--keys": options.keys,
        "--waive": options.waiver_file,
    }
    for flag, value in values.items():
        if value:
            yield from (flag, str(value))
    for path in options.rule_files:
        yield from ("--rules", path)
    for path in options.dbc:
        yield from ("--dbc", path)
    if options.strict:
        yield "--strict"

"""A user's rules: Python files that call `sautk.rules.rule`.

A file travels as its text, so that a campaign's workers judge by the same rules as its coordinator.
"""

import re
import sys
import traceback
from collections.abc import Iterable, Mapping
from contextlib import redirect_stdout
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any, Final

from bus.additions import Additions, added
from bus.text import labelled, one_line, tr
from bus.wiring.units import UNITS
from orchestrator.errors import InputError
from orchestrator.rules.protocol.added import added_rules
from orchestrator.rules.rule import ANY_PROFILE, RULES, USER, Rule
from orchestrator.rules.statements.judge import try_out
from orchestrator.rules.statements.operators import Expectation, Occasion
from orchestrator.rules.statements.signals import Signal, StatementError
from railway.user_input.spelling import fold, hint, shown

RuleFiles = Mapping[str, str]
"""From each file's path to its text."""

MAX_RULES: Final = 500
MAX_SENTENCE: Final = 1000
_MAX_CAUSE: Final = 500
_ID: Final = re.compile(r"\w[\w.-]{0,99}")
_RESERVED: Final = ("conform.runs", "conform.repeats")
_loading: Final[ContextVar[tuple[str, dict[str, Rule]]]] = ContextVar("loading")
"""The file that is being read, and the rules so far."""


def rule(id: str, sentence: str, *statements: Expectation, block: str | None = None) -> None:
    """Declare a rule, which holds while all its statements do.

    `block` is the kind of block that answers for it, as `bs_dps`; without one, the system does.
    """
    path, found = _loading.get(("", dict[str, Rule]()))
    if not (isinstance(id, str) and _ID.fullmatch(id)):
        raise StatementError(
            tr("a rule's id is up to 100 letters, digits, dots, hyphens and underscores")
        )
    for other in (*_RESERVED, *RULES, *added_rules(added()), *found):
        if fold(other) == fold(id):
            raise StatementError(tr("there is already a rule {other}", other=shown(other)))
    if not (isinstance(sentence, str) and sentence.strip() and len(sentence) <= MAX_SENTENCE):
        message = tr("after its id, a rule needs a sentence of up to {max_sentence} characters")
        raise StatementError(message.format(max_sentence=MAX_SENTENCE))
    _require_statements(statements)
    if block is not None and block not in UNITS and block not in added().nodes:
        raise StatementError(
            tr("unknown kind of block {block}; {hint}", block=shown(block), hint=hint(block, UNITS))
        )
    if len(found) >= MAX_RULES:
        raise StatementError(tr("too many rules; the limit is {max_rules}", max_rules=MAX_RULES))
    place = _place(path, traceback.extract_stack(), Path(path).name)
    sentence = " ".join(sentence.split())
    found[id] = Rule(id, USER, place, block, sentence, ANY_PROFILE, None, None, statements)
    try_out(found[id])


def _require_statements(statements: tuple[Any, ...]) -> None:
    for each in statements or (None,):
        if isinstance(each, Occasion):
            raise StatementError(tr("when(...) and during(...) need an .expect(...)"))
        if isinstance(each, Signal):
            raise StatementError(
                tr("`{text}` is only a signal; put it in always(...) or never(...)", text=each.text)
            )
        if not isinstance(each, Expectation):
            raise StatementError(
                tr("a rule needs a statement, such as always(...) or when(...).expect(...)")
            )


def _place(path: str, frames: Iterable[traceback.FrameSummary], name: str) -> str:
    lines = [frame.lineno for frame in frames if frame.filename == path]
    return f"{name}:{lines[-1]}" if lines else name


def own_rules(files: RuleFiles) -> dict[str, Rule]:
    """Call it once the book's own rules are declared. Raises InputError."""
    return _load(tuple(files.items()), added())


@lru_cache(maxsize=8)
def _load(files: tuple[tuple[str, str], ...], _: Additions) -> dict[str, Rule]:
    found: dict[str, Rule] = {}
    for path, text in files:
        before, token = len(found), _loading.set((path, found))
        try:
            with redirect_stdout(sys.stderr):
                exec(compile(text, path, "exec"), {"__name__": "__main__", "__file__": path})
        except (Exception, SystemExit) as error:
            raise InputError(_mistake(path, error)) from None
        finally:
            _loading.reset(token)
        if len(found) == before:
            raise InputError(
                tr("{path}: it declares no rule; call sautk.rules.rule in it", path=path)
            )
    return found


def _mistake(path: str, error: BaseException) -> str:
    if isinstance(error, SyntaxError) and error.filename == path:
        return tr(
            "{path}:{lineno}: {name}: {msg}",
            path=path,
            lineno=error.lineno,
            name=type(error).__name__,
            msg=error.msg,
        )
    # From Python 3.12 the last line suggests a near name.
    told = traceback.format_exception(error)[-1]
    cause = str(error) if isinstance(error, StatementError) else told
    return labelled(
        _place(path, traceback.extract_tb(error.__traceback__), path), one_line(cause, _MAX_CAUSE)
    )

"""Every message of the product: those that are marked, and those whose declaration is the mark."""

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, Final

import typer
from babel.messages.extract import extract_from_file
from ruamel.yaml import YAML

from bus.text import BUNDLED, FIELD, LIBRARY, TERM, Joined, Text, tr
from bus.wiring.units import FITTINGS
from orchestrator.faults import FAULTS
from orchestrator.faults.modes import all_units
from orchestrator.files.bundled import bundled
from orchestrator.recording.batch import Sample
from orchestrator.rules.book import all_rules
from orchestrator.scenario import event_fields
from orchestrator.suites.campaign.plan import KNOWN, load_plan
from sautk._cli import build_app
from sautk._cli.help import paragraphs
from sautk._language import vocabulary
from sautk._language.catalogue import has_words
from sautk._shadowing import PACKAGES

Found = tuple[str | None, str | tuple[str, ...]]
"""A context, and a message or its singular and plural."""

ROOT: Final = Path(__file__).parents[2]
_MARKS: Final[Any] = {"tr": (1,), "tr_in": ((1, "c"), 2), "tr_plural": (1, 2)}
_TERM_MARKS: Final[Any] = dict.fromkeys(("term", "Vocabulary", "Spelled", "_one_of"), (1,))
"""All but the first begin with the name of what they read, for the error."""


def _python(file: BinaryIO, keywords: Any, *_: Any, **__: Any) -> Iterator[Any]:
    """Babel's own extractor misses a mark inside a call inside a mark."""
    for node in ast.walk(ast.parse(file.read())):
        if isinstance(node, ast.Call) and (name := getattr(node.func, "id", "")) in keywords:
            texts = [each.value if isinstance(each, ast.Constant) else None for each in node.args]
            yield node.lineno, name, tuple(texts), []


_METHODS: Final[dict[str, Any]] = {
    ".py": _python,
    ".html": "jinja2.ext:babel_extract",
    ".js": "javascript",
}
_OPTIONS: Final = {"silent": "false", "template_string": True, "parse_template_string": True}


def marked_in(path: Path) -> Iterator[Found]:
    """Terms are looked for apart, since Babel does not say which keyword it met."""
    source = path.read_text(encoding="utf-8")
    for keywords, context in ((_MARKS, None), (_TERM_MARKS, TERM)):
        if re.search(rf"\b({'|'.join(keywords)})\(\s*[\"']", source):
            for found in extract_from_file(_METHODS[path.suffix], path, keywords, (), _OPTIONS):
                yield context or found[3], found[1]


def _messages_of(text: object) -> Iterator[Found]:
    if isinstance(text, Joined):
        yield from (found for part in text.parts for found in _messages_of(part))
    elif isinstance(text, Text) and not (text.values or text.context):
        yield None, text.message


def _help(command: Any) -> Iterator[str]:
    yield from paragraphs(command.help or "")
    yield from (tr(getattr(each, "help", None) or "") for each in command.params)
    for each in getattr(command, "commands", {}).values():
        yield from _help(each)


def _reasons(data: Any) -> Iterator[str]:
    if isinstance(data, dict):
        yield from (data[key] for key in ("reason",) if isinstance(data.get(key), str))
        data = list(data.values())
    for each in data if isinstance(data, list) else ():
        yield from _reasons(each)


def _bundled_texts() -> Iterator[str]:
    yield from _reasons(YAML(typ="safe").load(KNOWN))
    yield from (base.label for base in load_plan("messages").listed)
    for kind in ("scenario", "route", "campaign"):
        for path in bundled(kind).values():
            data = YAML(typ="safe").load(path) if path.suffix == ".yaml" else {}
            named = (each for each in (data, data.get("route")) if isinstance(each, dict))
            texts = (*(each.get("name", "") for each in named), *_reasons(data))
            yield from (" ".join(text.split()) for text in texts)


def _declared() -> Iterator[Found]:
    texts = [text for rule in all_rules().values() for text in (rule.sentence, rule.clause)]
    texts += (fault.description() for fault in FAULTS.values())
    texts += _help(typer.main.get_command(build_app()))
    yield from (found for text in texts for found in _messages_of(text))
    keys = [key for fault in FAULTS.values() for key in fault.key_names()]
    keys += (key for fields in event_fields.FIELDS.values() for key in fields)
    contexts: dict[str, Iterable[str]] = {
        BUNDLED: _bundled_texts(),
        TERM: (*FITTINGS, *all_units(), *vocabulary.TERMS),
        FIELD: (*keys, *Sample._fields, *vocabulary.FIELDS),
        LIBRARY: vocabulary.LIBRARY_MESSAGES,
    }
    yield from ((context, text) for context, each in contexts.items() for text in each)


def all_messages(packages: Sequence[str] = ("sautk", *PACKAGES)) -> Iterator[Found]:
    paths = (path for name in packages for path in sorted((ROOT / name).rglob("*")))
    marked = (found for path in paths if path.suffix in _METHODS for found in marked_in(path))
    for context, message in (*marked, *_declared()):
        if not isinstance(message, str) or has_words(message) or (context and "{" in message):
            yield context, message

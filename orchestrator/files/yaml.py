"""YAML 1.2 from ruamel's event stream, within limits, with scalars left as text."""

import io
import re
from typing import Any, Final

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from bus.text import labelled, library_text, plain, tr
from orchestrator.errors import InputError
from orchestrator.files.document import Document
from railway.user_input.schema import Location
from railway.user_input.spelling import BesideComma, fold, shown

MAX_DEPTH: Final = 32
MAX_ITEMS: Final = 40_000
"""In one list. No model takes more, so a longer one is refused without reading on."""
MAX_VALUES: Final = 1_000_000
"""With every alias counted as a copy."""
_NULLS: Final = frozenset({"", "~", "null", "Null", "NULL"})
_DECIMAL_COMMA: Final = re.compile(r"[-+−–]?[0-9]+( [0-9]{3})*,[0-9]+")
_SPACES: Final = str.maketrans("\xa0\u202f\u2009", "   ")


def parse_yaml(text: str, source: str) -> Document:
    text = text.translate(_SPACES)
    try:
        return _Reader(text, source).read()
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = min(mark.line + 1, text.count("\n") + 1) if mark else 1
        cause = tr("not YAML: {problem}", problem=library_text(error.problem))
        if "'\\t'" in str(error.problem):
            cause = tr("a tab stands where YAML needs spaces")
        raise InputError(labelled(source, cause, line)) from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        line = text[: getattr(error, "position", 0)].count("\n") + 1
        cause = tr("not YAML: {problem}", problem=library_text(str(error).partition("\n")[0]))
        raise InputError(labelled(source, cause, line)) from None


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._stream = text, YAML(typ="safe", pure=True).parse(text)
        self._document = Document(source, lines={(): 1})
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        self._next: Any = next(self._stream)

    def read(self) -> Document:
        self._take()
        if isinstance(self._take(), events.StreamEndEvent):
            raise InputError(tr("{source}:1: the file is empty", source=self._document.source))
        self._document.data = self._value(())
        self._take()
        if not isinstance(self._next, events.StreamEndEvent):
            raise self._error(self._next, tr("a second document begins here; keep one to a file"))
        return self._document

    def _take(self) -> Any:
        event, self._next = self._next, next(self._stream, None)
        return event

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(labelled(self._document.source, cause, event.start_mark.line + 1))

    def _value(self, location: Location) -> Any:
        event, before = self._take(), self._values
        self._document.lines.setdefault(location, event.start_mark.line + 1)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(
                    event, tr("*{anchor} names no finished anchor above it", anchor=event.anchor)
                )
            value, size = self._anchors[event.anchor]
            self._count(event, size)
            return value
        self._count(event, 1)
        if len(location) > MAX_DEPTH:
            raise self._error(
                event, tr("nested too deeply; the limit is {max_depth} levels", max_depth=MAX_DEPTH)
            )
        if event.tag and not str(event.tag).endswith((":str", ":int", ":float", ":bool")):
            raise self._error(event, tr("the tag {tag} is not supported", tag=event.tag))
        if isinstance(event, events.ScalarEvent):
            value = self._scalar(event, location)
        elif isinstance(event, events.SequenceStartEvent):
            value = self._sequence(location)
        else:
            value = self._mapping(location)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            message = tr("too many values, aliases counted; the limit is {max_values}")
            raise self._error(event, message.format(max_values=MAX_VALUES))

    def _split_number(self, event: Any) -> str | None:
        """As it was typed, if YAML has split a number such as 14,5 after this event."""
        after = self._next
        if all(isinstance(each, events.ScalarEvent) and not each.style for each in (event, after)):
            typed = self._text[event.start_mark.index : after.end_mark.index]
            return typed if _DECIMAL_COMMA.fullmatch(typed) else None
        return None

    def _scalar(self, event: Any, location: Location) -> str | None:
        # In a mapping, 5 is no key, so 14,5 is one number.
        if location and isinstance(location[-1], str) and (typed := self._split_number(event)):
            self._take()
            if getattr(self._take(), "value", None) != "":
                raise self._error(event, tr("cannot tell what {typed} means", typed=typed))
            return typed
        return None if event.value in _NULLS and not event.style else str(event.value)

    def _sequence(self, location: Location) -> list[Any]:
        items: list[Any] = []
        pairs: dict[int, str] = {}
        while not isinstance(event := self._next, events.SequenceEndEvent):
            if len(items) >= MAX_ITEMS:
                message = tr("too many items in a list; the limit is {max_items}")
                raise self._error(event, message.format(max_items=MAX_ITEMS))
            items.append(self._value((*location, len(items))))
            if typed := self._split_number(event):
                pairs[len(items) - 1] = typed
        self._take()
        # Rising numbers with no space anywhere, as in [10,20,30], are what they seem.
        if not (
            1 < len(pairs) == len(items) - 1
            and items == sorted({*items}, key=lambda n: (len(n), n))
        ):
            for index, typed in pairs.items():
                items[index] = BesideComma(items[index])
                items[index].pair = typed
        return items

    def _mapping(self, location: Location) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        first_lines: dict[str, int] = {}
        while not isinstance(event := self._take(), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self._error(event, tr("a key must be plain text"))
            key, line = fold(event.value), event.start_mark.line + 1
            if key in first_lines:
                message = tr("duplicate key {key}; it is also on line {line}")
                cause = message.format(key=shown(event.value), line=first_lines[key])
                raise self._error(event, cause)
            first_lines[key] = self._document.lines[*location, key] = line
            value = self._value((*location, key))
            if key != "<<":
                own[event.value] = value
                continue
            for other in reversed(value if isinstance(value, list) else [value]):
                if not isinstance(other, dict):
                    raise self._error(event, tr("<< needs a mapping, or a list of them"))
                merged.update(other)
        return merged | own


def dump_yaml(data: dict[str, Any]) -> str:
    """Keys in their order, and each innermost mapping on one line."""
    yaml = YAML(typ="safe", pure=True)
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 4096
    yaml.representer.add_multi_representer(str, lambda to, text: to.represent_str(plain(text)))
    yaml.representer.ignore_aliases = lambda *_: True
    text = io.StringIO()
    yaml.dump(data, text)
    return text.getvalue()

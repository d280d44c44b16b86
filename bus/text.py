"""Text that a person will read, marked for translation where it is written.

    raise InputError(tr("{file} has no section {number}", file=path.name, number=3))

A marked text is its English, as a `str`, and also remembers its message and values, so that the
console or a report can say it in another language. The marks survive `+`, `str(error)`, pickling
and, through `with_marks`, JSON. An f-string or `str.join` would forget them: give one marked text
to another as a value, or use `joined`. It lies here as the lowest package.
"""

from collections.abc import Iterable
from typing import Any, Final

TERM: Final = "term"
BUNDLED: Final = "bundled"
LIBRARY: Final = "library"
"""The contexts of `term`, `bundled_text` and `library_text`."""
FIELD: Final = "field"
"""The context of the keys of steps, events and faults."""
MARKS_KEY: Final = "texts"


class Marked(str):
    def __str__(self) -> str:
        return self

    def __add__(self, other: str) -> str:
        return joined("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined("", (other, self)) if isinstance(other, str) else NotImplemented

    def __deepcopy__(self, memo: object) -> str:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_stored(self),)


class Text(Marked):
    message: str
    """The gettext id, with `str.format` placeholders."""
    plural: str | None = None
    context: str | None = None
    values: dict[str, Any]

    def format(self, /, **values: Any) -> str:  # type: ignore[override]
        return _text(self.context, self.message, values)


class Joined(Marked):
    separator: str
    parts: tuple[str, ...]


def plain(text: str) -> str:
    """The English alone, for a library that takes no subclass of `str`."""
    return str.__str__(text)


def _text(context: str | None, message: str, values: dict[str, Any]) -> Text:
    text = Text(str.format_map(message, values) if values else message)
    text.message, text.context, text.values = plain(message), context, values
    return text


def tr(message: str, /, **values: Any) -> str:
    """Without values the message stays as it is, and its `format` can fill it in later."""
    if isinstance(message, Marked):
        return message.format(**values) if values else message
    return _text(None, message, values)


def tr_in(context: str, message: str, /, **values: Any) -> str:
    """For English words that have two meanings."""
    return _text(context, message, values)


def tr_plural(singular: str, plural: str, count: float, /, **values: Any) -> str:
    """Both forms may use `{count}`."""
    values["count"] = count
    text = _text(None, singular if count == 1 else plural, values)
    text.message, text.plural = singular, plural
    return text


def joined(separator: str, parts: Iterable[str]) -> str:
    """As `separator.join(parts)`, with each part still marked."""
    kept = tuple(parts)
    text = Joined(separator.join(kept))
    text.separator, text.parts = separator, kept
    return text


def labelled(label: object, text: object, line: int | None = None) -> str:
    """`label: text`, or `label:line: text` for a line of a file."""
    place = label if line is None else tr("{path}:{line}", path=label, line=line)
    return tr("{label}: {text}", label=place, text=text)


def term(name: object, english: str | None = None) -> str:
    """An id, such as `bs_dps` or `red_yellow`. Other languages have words for the known ones."""
    if isinstance(name, Marked):
        return name
    text = Text(name if english is None else english)
    text.message, text.context, text.values = str(name), TERM, {}
    return text


def bundled_text(text: str) -> str:
    """A name or a reason from a file. Only those of the bundled files have translations."""
    return text if isinstance(text, Marked) else _text(BUNDLED, text, {})


def library_text(cause: object) -> str:
    """What a library or the operating system said. The usual messages have translations."""
    text = str(cause)
    return text if isinstance(text, Marked) else _text(LIBRARY, text, {})


def one_line(text: str, limit: int) -> str:
    """Text that fits already keeps its marks."""
    line = " ".join(text.split())[:limit].encode(errors="replace").decode()
    return text if line == text else line


def simple(value: Any) -> str | float | None:
    """A placeholder's value, as JSON can hold it."""
    if value is None or isinstance(value, Marked) or type(value) in (str, int, float, bool):
        return value  # type: ignore[no-any-return]
    if isinstance(value, int | float):
        return int(value) if isinstance(value, int) else float(value)
    return library_text(value) if isinstance(value, BaseException) else str(value)


def _stored(value: Any) -> Any:
    value = simple(value)
    if isinstance(value, Joined):
        return {"separator": _stored(value.separator), "parts": list(map(_stored, value.parts))}
    if not isinstance(value, Text):
        # JSON has no infinity.
        return str(value) if isinstance(value, float) and value - value != 0 else value
    fields = {
        "text": plain(value) if value != value.message else None,
        "context": value.context,
        "plural": value.plural,
        "values": {name: _stored(each) for name, each in value.values.items()},
    }
    return {"id": value.message} | {key: field for key, field in fields.items() if field}


def _restored(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    if "parts" in stored:
        return joined(_restored(stored["separator"]), map(_restored, stored["parts"]))
    text = Text(stored.get("text", stored["id"]))
    text.message, text.context, text.plural = stored["id"], *map(stored.get, ("context", "plural"))
    text.values = {name: _restored(each) for name, each in stored.get("values", {}).items()}
    return text


def _find_marks(content: Any, found: dict[str, None]) -> None:
    for each in (*content, *content.values()) if isinstance(content, dict) else content:
        if isinstance(each, Marked):
            found.setdefault(each)
        elif isinstance(each, (dict, list, tuple)):
            _find_marks(each, found)


def with_marks(content: dict[str, Any]) -> dict[str, Any]:
    """For JSON: its fields stay English, and `texts` lists the id and values of each message."""
    found: dict[str, None] = {}
    _find_marks(content, found)
    return content | {MARKS_KEY: list(map(_stored, found))} if found else content


def _marked(content: Any, texts: dict[str, str]) -> Any:
    if isinstance(content, dict):
        return {texts.get(key, key): _marked(each, texts) for key, each in content.items()}
    if isinstance(content, list):
        return [_marked(each, texts) for each in content]
    return texts.get(content, content) if isinstance(content, str) else content


def marked_again(content: Any) -> Any:
    """Undoes `with_marks`. Text that was stored without marks, or with damaged ones, stays so."""
    if not (isinstance(content, dict) and MARKS_KEY in content):
        return content
    try:
        return _marked(content, {text: text for text in map(_restored, content.pop(MARKS_KEY))})
    except (LookupError, TypeError, AttributeError):
        return content

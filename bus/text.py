"""Text that a person will read, marked for translation where it is written.

    raise InputError(tr("{file} has no section {number}", file=path.name, number=3))

A marked text is its English, as a plain `str`, and also remembers its message and values, so that
the console or a report can say it in another language. An f-string or `+` would forget them: give
one marked text to another as a value, or use `joined`. It lies here as the lowest package.
"""

from collections.abc import Iterable
from typing import Any


class Text(str):
    message: str
    """The gettext id, with `str.format` placeholders."""
    plural: str | None = None
    context: str | None = None
    values: dict[str, Any]


class Joined(str):
    separator: str
    parts: tuple[str, ...]


def tr(message: str, /, **values: Any) -> Text:
    """Without values the message stays as it is, and `tr(message, ...)` can fill it in later."""
    text = Text(message.format(**values) if values else message)
    text.message, text.values = str(message), values
    return text


def tr_in(context: str, message: str, /, **values: Any) -> Text:
    """For English words that have two meanings."""
    text = tr(message, **values)
    text.context = context
    return text


def tr_plural(singular: str, plural: str, count: float, /, **values: Any) -> Text:
    """Both forms may use `{count}`."""
    values["count"] = count
    text = Text((singular if count == 1 else plural).format(**values))
    text.message, text.plural, text.values = singular, plural, values
    return text


def joined(separator: str, parts: Iterable[str]) -> Joined:
    """As `separator.join(parts)`, with each part still marked."""
    kept = tuple(parts)
    text = Joined(separator.join(kept))
    text.separator, text.parts = separator, kept
    return text

"""Translates a finished page of our own: its text, and the attributes that a person reads.

Code, scripts, styles and any element with `translate="no"` are left alone. Such an element must
have its end tag, and hold no other of its kind.
"""

import re
from collections.abc import Callable
from html import escape, unescape
from typing import Final

_TOKEN: Final = re.compile(
    r"""(?P<kept><(?P<name>script|style|code|pre|\w+(?=[^<>]*\stranslate="no"))\b.*?</(?P=name)>)
      | (?P<tag><[^<>]*>)
      | (?P<text>[^<]+)""",
    re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE: Final = re.compile(r'(\s(?:title|aria-label|placeholder|data-title)=")([^"]*)')
_PADDED: Final = re.compile(r"([ \n]*)(.*[^ \n])?(.*)", re.DOTALL)


def reword(page: str, change: Callable[[str], str]) -> str:
    """`change` is given each piece of plain text, a line at a time."""

    def line(escaped: str) -> str:
        parts = _PADDED.match(escaped)
        if not (parts and parts[2]):
            return escaped
        return parts[1] + escape(change(unescape(parts[2]))) + parts[3]

    def token(found: re.Match[str]) -> str:
        if found["tag"]:
            return _ATTRIBUTE.sub(lambda each: each[1] + line(each[2]), found["tag"])
        return found["kept"] or "\n".join(map(line, found["text"].split("\n")))

    return _TOKEN.sub(token, page)

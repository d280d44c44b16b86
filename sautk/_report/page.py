"""Fills a template. Users' text is escaped in the markup and in the embedded data alike.

Whatever marked text a template writes is translated as it is written.
"""

import json
import zlib
from base64 import b64encode
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any, Final
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import sautk
from bus.text import Marked, bundled_text, joined, term, tr, tr_in, tr_plural
from orchestrator.recording.narrative import pairs
from sautk._language import ENGLISH, current, in_both, translate, translator, worded

PLAIN_DATA_BYTES: Final = 1_000_000
"""Larger data is compressed."""
_INERT: Final = {ord(char): f"\\u{ord(char):04x}" for char in "<>&"}


def _asset(name: str) -> Markup:
    return Markup((files("sautk._report") / "static" / name).read_text(encoding="utf-8"))


def _data_block(data: Any) -> Markup:
    """Long columns come as arrays or iterators, and become lists only one at a time."""
    text = json.dumps(
        data, separators=(",", ":"), ensure_ascii=False, allow_nan=False, default=list
    )
    if len(text) <= PLAIN_DATA_BYTES:
        kind, text = "application/json", text.translate(_INERT)
    else:
        kind, text = "application/zlib", b64encode(zlib.compress(_utf8(text))).decode()
    return Markup(f'<script id="data" type="{kind}">{text}</script>')


def _utf8(text: str) -> bytes:
    return text.encode(errors="replace")


def _number(value: float | None, unit: str = "", digits: int = 1) -> str:
    if value is None:
        return "—"
    figures = f"{value:z,.{digits}f}".replace(",", "\u202f")
    return f"{figures}\xa0{worded(unit)}" if unit else figures


def _span(seconds: float) -> str:
    if seconds < 3600:
        return f"{seconds:g}\xa0{worded('s')}"
    hours, minutes = divmod(round(seconds / 60), 60)
    return _number(hours, "h", 0) + (f" {_number(minutes, 'min', 0)}" if minutes else "")


def _join(parts: Iterable[object], separator: str = "") -> str:
    return joined(separator, map(str, parts))


def _written(value: object) -> object:
    return translate(value) if isinstance(value, Marked) else value


def _script_words(scripts: str) -> dict[str, str]:
    return {} if current() == ENGLISH else translator(current()).for_scripts(scripts)


def _link(path: str) -> str:
    """Always a path beside the page, never a scheme or a host."""
    return "./" + quote(path.replace("\\", "/"), errors="replace")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("sautk._report"),
        autoescape=True,
        finalize=_written,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(asset=_asset, data_block=_data_block, version=sautk.__version__)
    templates.globals.update(language=current, script_words=_script_words)
    templates.globals.update(tr=tr, tr_in=tr_in, tr_plural=tr_plural, term=term)
    templates.filters.update(own=bundled_text, term=term, worded=worded, join=_join)
    templates.filters.update(russian=lambda text: in_both(text)[1])
    templates.filters.update(number=_number, span=_span, link=_link, pairs=pairs)
    return templates


def render(template: str, content: dict[str, Any]) -> bytes:
    return _utf8(_templates().get_template(template).render(content))

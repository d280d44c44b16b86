"""Fills a template. Users' text is escaped in the markup and in the embedded data alike."""

import json
import zlib
from base64 import b64encode
from functools import cache
from importlib.resources import files
from typing import Any, Final
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import sautk
from orchestrator.recording.narrative import pairs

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
    return f"{figures}\xa0{unit}" if unit else figures


def _span(seconds: float) -> str:
    if seconds < 3600:
        return f"{seconds:g}\xa0s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours}\xa0h {minutes}\xa0min" if minutes else f"{hours}\xa0h"


def _counted(count: int, noun: str) -> str:
    return f"{_number(count, digits=0)} {noun}{'' if count == 1 else 's'}"


def _link(path: str) -> str:
    """Always a path beside the page, never a scheme or a host."""
    return "./" + quote(path.replace("\\", "/"), errors="replace")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("sautk._report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(asset=_asset, data_block=_data_block, version=sautk.__version__)
    templates.filters.update(number=_number, span=_span, counted=_counted, link=_link, pairs=pairs)
    return templates


def render(template: str, content: dict[str, Any]) -> bytes:
    return _utf8(_templates().get_template(template).render(content))

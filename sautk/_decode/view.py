"""Which records are shown, and how they read."""

from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from math import isfinite
from typing import Any, Final

from orchestrator.errors import InputError
from orchestrator.names import BLOCKS
from railway.user_input.spelling import Vocabulary, hint, shown
from sautk._decode.meaning import KINDS, LAYOUTS, Record
from sautk._language import label


def names_like(pattern: str) -> list[str]:
    """The messages that a name stands for, in any case and with * and ?."""
    names = [name for name in LAYOUTS if fnmatchcase(name, pattern.upper())]
    if not names:
        advice = hint(pattern, (name.lower() for name in LAYOUTS))
        raise ValueError(f"unknown message {shown(pattern)}; {advice}")
    return names


def _identifier(text: str) -> int:
    try:
        return int(text, 16)
    except ValueError:
        raise ValueError(f"expected a hexadecimal number, found {shown(text)}") from None


def _one(read: Callable[[str], Any]) -> Callable[[str], Iterable[Any]]:
    return lambda text: [read(text)]


_FILTERS: Final[dict[str, tuple[str, Callable[[str], Iterable[Any]]]]] = {
    "message": ("name", names_like),
    "id": ("id", _one(_identifier)),
    "block": ("device", _one(BLOCKS.read)),
    "bus": ("bus", _one(Vocabulary("bus", ("can", "rs485"), {"rs-485": "rs485"}).read)),
    "kind": ("kind", _one(Vocabulary("kind", KINDS, {}).read)),
}
"""For each option, the key that it looks at and the values that one of its words allows."""


def selection(
    from_s: float, to_s: float, **options: Sequence[str] | None
) -> Callable[[Record], bool]:
    """A record must meet every option that is given, by any one of that option's values."""
    allowed: dict[str, set[Any]] = {}
    for option, texts in options.items():
        key, read = _FILTERS[option]
        try:
            for word in (word for text in texts or () for word in text.split(",")):
                allowed.setdefault(key, set()).update(read(word.strip()))
        except ValueError as error:
            raise InputError(f"--{option}: {error}") from None
    if not from_s <= to_s:
        raise InputError("--from-s must not be later than --to-s")

    def wanted(record: Record) -> bool:
        if record["t_s"] is None and (isfinite(from_s) or isfinite(to_s)):
            raise InputError("the capture holds no times, so --from-s and --to-s cannot be used")
        in_time = from_s <= (record["t_s"] or 0) <= to_s
        return in_time and all(record.get(key) in values for key, values in allowed.items())

    return wanted


def _value(value: Any) -> str:
    return label("blank") if value is None else f"{value:.10g}"


def _place(record: Record) -> str:
    if record.get("id") is not None:
        return f"{record['id']:0{8 if record.get('extended') else 3}X}"
    if "address" in record:
        return f"{record['address']:02d}{'<' if record['write'] else '>'}{record['port']}"
    return "-"


def _content(record: Record) -> str:
    if "signals" in record:
        page = {"page": record["page"]} if "page" in record else {}
        return " ".join(f"{k}={_value(v)}" for k, v in (page | record["signals"]).items())
    if record["bus"] == "can":
        return label(record.get("error") or "") or bytes.fromhex(record["data"]).hex(" ").upper()
    if record["kind"] == "damaged":
        return " ".join(f"{char:03X}" for char in record["chars"])
    return record["name"] or "" if record["word"] is None else f"{record['word']:04X}"


def as_text(record: Record) -> str:
    title = record["name"] if record["kind"] == "message" else f"({label(record['kind'])})"
    channel = record.get("channel") or record["bus"]
    bus = f"can:{channel}" if channel.isdecimal() else channel
    when = "-" if record["t_s"] is None else f"{record['t_s']:.6f}"
    where = f"{bus:<5}  {_place(record):<8}  {record.get('device') or '':<8}"
    return f"{when:>12}  {where}  {title:<17}  {_content(record)}".rstrip()

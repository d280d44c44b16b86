"""Which records are shown, and how they read."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import Any, Final

from bus.additions import added
from bus.text import term, tr
from bus.timebase import SECOND
from bus.wiring.units import FITTINGS
from orchestrator.errors import InputError
from orchestrator.names import RUSSIAN_BLOCKS
from orchestrator.recording.trace import LineFrame
from railway.user_input.spelling import Vocabulary, hint, shown
from sautk._decode.meaning import KINDS, LAYOUTS, AnyFrame, CapturedFrame, Decoder, Record
from sautk._language import translate, worded

_SHAPES: Final = 4096
_REPEATS: Final = 8
"""So many of a message's latest payloads keep their text, since most repeat."""
_TEXT_TIMES: Final = "%12.6f", f"{'-':>12}"
_JSON_TIMES: Final = json.dumps({"t_s": 0})[:-2] + "%r", json.dumps({"t_s": None})[:-1]
"""How a line begins, with a time and without."""


def names_like(pattern: str) -> list[str]:
    """The messages that a name stands for, in any case and with * and ?."""
    known = Decoder().layouts
    names = [name for name in known if fnmatchcase(name.upper(), pattern.upper())]
    if not names:
        advice = hint(pattern, (name.lower() for name in known))
        raise ValueError(
            tr("unknown message {pattern}; {advice}", pattern=shown(pattern), advice=advice)
        )
    return names


def _identifier(text: str) -> int:
    try:
        return int(text, 16)
    except ValueError:
        raise ValueError(
            tr("expected a hexadecimal number, found {text}", text=shown(text))
        ) from None


def _device(text: str) -> str:
    senders = (spec.sender for spec in added().own.values() if spec.sender)
    return Vocabulary(tr("block"), dict.fromkeys([*FITTINGS, *senders]), RUSSIAN_BLOCKS).read(text)


def _one(read: Callable[[str], Any]) -> Callable[[str], Iterable[Any]]:
    return lambda text: [read(text)]


_FILTERS: Final[dict[str, tuple[str, Callable[[str], Iterable[Any]]]]] = {
    "message": ("name", names_like),
    "id": ("id", _one(_identifier)),
    "block": ("device", _one(_device)),
    "bus": ("bus", _one(Vocabulary("bus", ("can", "rs485"), {"rs-485": "rs485"}).read)),
    "kind": ("kind", _one(Vocabulary("kind", KINDS, {}).read)),
}
"""For each option, the key that it looks at and the values that one of its words allows."""


def selection(**options: Sequence[str] | None) -> Callable[[Record], bool]:
    """A record must meet every option that is given, by any one of that option's values."""
    allowed: dict[str, set[Any]] = {}
    for option, texts in options.items():
        key, read = _FILTERS[option]
        try:
            for word in (word for text in texts or () for word in text.split(",")):
                allowed.setdefault(key, set()).update(read(word.strip()))
        except ValueError as error:
            raise InputError(tr("--{option}: {error}", option=option, error=error)) from None
    return lambda record: all(record.get(key) in values for key, values in allowed.items())


@cache
def _wording(name: str) -> Callable[[tuple[Any, ...]], str]:
    """Writes a message's values, given in the order of its fields."""
    fields = LAYOUTS[name].fields
    forms = [f"{field.name}={'%.10g' if field.kind is float else '%d'}" for field in fields]
    template = " ".join(forms)

    def with_blanks(values: tuple[Any, ...]) -> str:
        if None not in values:
            return template % values
        return " ".join(
            f"{field.name}={worded('blank')}" if value is None else form % value
            for field, form, value in zip(fields, forms, values, strict=True)
        )

    return template.__mod__ if all(field.blank is None for field in fields) else with_blanks


def _place(record: Record) -> str:
    if record.get("id") is not None:
        return f"{record['id']:0{8 if record.get('extended') else 3}X}"
    if "address" in record:
        return f"{record['address']:02d}{'<' if record['write'] else '>'}{record['port']}"
    return "-"


def signal_texts(record: Record) -> dict[str, str]:
    """Each value of a message, with its label if a DBC gives it one."""
    labels = {name: f" ({text})" for name, text in record.get("labels", {}).items()}
    return {
        name: worded("blank")
        if value is None
        else ("%.10g" if type(value) is float else "%d") % value + labels.get(name, "")
        for name, value in record["signals"].items()
    }


def _content(record: Record) -> str:
    if "signals" in record and record["name"] not in LAYOUTS:
        return " ".join(map("=".join, signal_texts(record).items()))
    if "signals" in record:
        page = f"page={record['page']} " if "page" in record else ""
        return page + _wording(record["name"])(tuple(record["signals"].values()))
    if record["bus"] == "can":
        return (
            translate(term(record.get("error") or ""))
            or bytes.fromhex(record["data"]).hex(" ").upper()
        )
    if record["kind"] == "damaged":
        return " ".join(f"{char:03X}" for char in record["chars"])
    return record["name"] or "" if record["word"] is None else f"{record['word']:04X}"


def _heading(record: Record) -> str:
    """The columns between the time and the content."""
    title = record["name"] if record["kind"] == "message" else f"({worded(record['kind'])})"
    channel = record.get("channel") or record["bus"]
    bus = f"can:{channel}" if channel.isdecimal() else channel
    return "  " + f"{bus:<5}  {_place(record):<8}  {record.get('device') or '':<8}  {title:<17}  "


def as_text(record: Record) -> str:
    time_form, no_time = _TEXT_TIMES
    when = no_time if record["t_s"] is None else time_form % record["t_s"]
    return f"{when}{_heading(record)}{_content(record)}".rstrip()


def lines_of(
    frames: Iterable[AnyFrame], decoder: Decoder, wanted: Callable[[Record], bool], as_json: bool
) -> Iterator[str]:
    """A line for each frame that is wanted.

    A captured frame's shape settles whether it is wanted, and all of its line but the time and the
    values. So that is worked out once for each shape, and the line of a transaction once for all
    that repeat it.
    """

    writers: dict[tuple[Any, ...], Callable[[bytes], str] | None] = {}
    endings: dict[object, str] = {}
    time_form, no_time = _JSON_TIMES if as_json else _TEXT_TIMES
    for frame in frames:
        if type(frame) is CapturedFrame:
            t_s, identifier, data, extended, remote, error, fd, channel, timed = frame
            shape = identifier, len(data), extended, remote, error, fd, channel
            try:
                write = writers[shape]
            except KeyError:
                if len(writers) >= _SHAPES:
                    writers.clear()
                write = writers[shape] = _writer(frame, decoder, wanted, as_json)
            if write:
                yield (time_form % t_s if timed else no_time) + write(data)
        elif type(frame) is LineFrame and (cache_key := decoder.cache_key(frame)):
            if cache_key not in endings:
                if len(endings) >= _SHAPES:
                    endings.clear()
                record = decoder.record(frame) | {"t_s": None}
                line = json.dumps(record) if as_json else as_text(record)
                endings[cache_key] = line.removeprefix(no_time) if wanted(record) else ""
            if ending := endings[cache_key]:
                yield time_form % (frame.time_ns / SECOND) + ending
        elif wanted(record := decoder.record(frame)):
            yield json.dumps(record) if as_json else as_text(record)


def _writer(
    frame: CapturedFrame, decoder: Decoder, wanted: Callable[[Record], bool], as_json: bool
) -> Callable[[bytes], str] | None:
    """For frames like this one: from the data to all of the line that follows the time."""
    record = decoder.record(frame)
    if not wanted(record):
        return None
    heading = _heading(record)
    if as_json:

        def write(data: bytes) -> str:
            text = json.dumps(decoder.record(CapturedFrame(0, frame.identifier, data, *frame[3:])))
            return text[text.index(",") :]

    elif record["kind"] == "message" and record["name"] not in LAYOUTS:

        def write(data: bytes) -> str:
            return (heading + _content(decoder.record(frame._replace(data=data)))).rstrip()

    elif record["kind"] == "message":
        unpack, words = LAYOUTS[record["name"]].unpack, _wording(record["name"])

        def write(data: bytes) -> str:
            return heading + words(unpack(int.from_bytes(data, "little")))

    else:

        def write(data: bytes) -> str:
            return (heading + data.hex(" ").upper()).rstrip()

    return lru_cache(_REPEATS)(write)

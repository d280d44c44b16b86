"""Values as people type them: any case, Russian or English, a decimal comma, yes and no."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from difflib import SequenceMatcher
from typing import Any, Final, TypeVar

from bus.text import term, tr

T = TypeVar("T")

_FOLD: Final = str.maketrans("авеёкмнорстху -–‑", "abeekmhopctxy____")
_THOUSANDS_OR_DECIMAL: Final = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED: Final = re.compile(r"[-+]?\d{1,3}( \d{3})+([.,]\d+)?")
_DAY_FIRST: Final = re.compile(
    r"(\d\d?)\.(\d\d?)\.(\d{4})(?: ?г\.?)?(?:[ ,T]+(\d\d?):(\d\d)(?::(\d\d))?)?"
)
_SHOWN_CHARACTERS: Final = 60
_LISTED_NAMES: Final = 32
_RUSSIAN: Final = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя"
_LATIN: Final = "a b v g d e e zh z i y k l m n o p r s t u f kh ts ch sh shch ' y ' e yu ya"
_PLAIN: Final = dict(zip(_RUSSIAN, _LATIN.split(), strict=True))
_PLAIN.update({char.upper(): text.upper() for char, text in _PLAIN.items()})
_PLAIN.update({"±": "+/-", "—": "-", "–": "-", "«": '"', "»": '"', "…": "...", "№": "No."})
_PLAIN.update({"²": "2", "λ": "lambda"})


def fold(text: str) -> str:
    """One spelling for all cases, for hyphens and spaces, and for look-alikes such as K and К."""
    return unicodedata.normalize("NFKC", text).strip().casefold().translate(_FOLD)


def in_ascii(text: str) -> str:
    """Russian in Latin letters, and ? for any other character beyond ASCII."""
    return "".join(char if char.isascii() else _PLAIN.get(char, "?") for char in text)


def shown(value: Any) -> str:
    """A value, cut short for a message."""
    if isinstance(value, dict | list | tuple):
        return tr("a mapping") if isinstance(value, dict) else tr("a list")
    text = tr("nothing") if value is None else repr(str(value))
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "...'"


def _slips(typed: str, name: str) -> int:
    """Letters that were left out, added, changed or swapped."""
    same = sum(block.size for block in SequenceMatcher(None, typed, name).get_matching_blocks())
    return max(len(typed), len(name)) - same


def nearest(value: Any, valid: Iterable[str]) -> str | None:
    """A name within a slip or two of the value, whole or without its first or last word."""
    typed, near = fold(str(value)[:200]), []
    for name in valid:
        whole = fold(name)
        for form in (
            whole,
            re.sub(r"^.*?[_.](?=...)", "", whole),
            re.sub(r"[_.][^_.]*$", "", whole),
        ):
            most = min(len(typed) // 3, len(form) // 4 or 1, 2)
            if abs(len(typed) - len(form)) <= most and (slips := _slips(typed, form)) <= most:
                near.append((slips, form != whole, name))
    return min(near, key=lambda each: each[:2])[2] if near else None


def hint(value: Any, valid: Iterable[Any]) -> str:
    """The name that was meant; else the valid ones, or those of its family, if they are few."""
    names = [str(name) for name in valid]
    if meant := nearest(value, names):
        return tr("did you mean '{meant}'?", meant=meant)
    if len(names) > _LISTED_NAMES:
        names = [name for name in names if name.startswith(f"{value}".partition(".")[0] + ".")]
    return (
        tr("use one of {names}", names=", ".join(names))
        if names
        else tr("no known name is like it")
    )


class Vocabulary(dict[str, T]):
    """From every folded spelling to its value."""

    def __init__(self, what: str, values: Iterable[T], aliases: Mapping[str, T]) -> None:
        self._what, self._values = what, tuple(values)
        super().__init__({fold(alias): v for alias, v in aliases.items() if v in self._values})
        self.update({fold(str(value)): value for value in self._values})

    def read(self, value: Any) -> T:
        if isinstance(value, str | int | float):
            key = re.sub(r"^(\d+)[.,]0+$", r"\1", fold(str(value)))
            if key in self:
                return self[key]
        raise ValueError(
            tr(
                "unknown {what} {value}; {hint}",
                what=term(self._what),
                value=shown(value),
                hint=hint(value, self._values),
            )
        )


_FLAGS: Final = {
    **dict.fromkeys(map(fold, ("true", "yes", "y", "on", "1", "да", "вкл", "истина")), True),
    **dict.fromkeys(map(fold, ("false", "no", "n", "off", "0", "нет", "выкл", "ложь")), False),
}


def read_flag(value: Any) -> bool:
    flag = _FLAGS.get(fold(str(value))) if isinstance(value, str | int) else None
    if flag is None:
        raise ValueError(tr("expected true or false, found {value}", value=shown(value)))
    return flag


class BesideComma(str):
    """An item of a list such as `[2,5]`. Only where fractions are wrong is it surely a number."""

    pair: str


def read_number(value: Any) -> float:
    if isinstance(value, BesideComma):
        decimal, two = value.pair.replace(",", "."), value.pair.replace(",", ", ")
        message = tr("the comma in '{pair}' is ambiguous; write {decimal} or {two}")
        raise ValueError(message.format(pair=value.pair, decimal=decimal, two=two))
    if isinstance(value, str):
        text = unicodedata.normalize("NFKC", value).strip().replace("−", "-").replace("–", "-")
        if _THOUSANDS_OR_DECIMAL.fullmatch(text):
            whole, decimal = text.replace(",", ""), text.replace(",", ".")
            message = tr("{value} is ambiguous; write {whole} or {decimal}")
            raise ValueError(message.format(value=shown(value), whole=whole, decimal=decimal))
        if _GROUPED.fullmatch(text):
            text = text.replace(" ", "")
        text = re.sub(r"^([-+]?)\.(inf|nan)$", r"\1\2", text.replace(",", ".").lower())
    elif isinstance(value, int | float) and not isinstance(value, bool):
        text = str(value)
    else:
        text = ""
    try:
        number = float(text)
    except ValueError:
        raise ValueError(tr("expected a number, found {value}", value=shown(value))) from None
    if not math.isfinite(number):
        raise ValueError(tr("expected a finite number, found {value}", value=shown(value)))
    return number


def read_time(value: Any) -> str:
    """From ISO 8601 or 21.12.2026 08:00 to ISO 8601. UTC, unless it says otherwise."""
    text = unicodedata.normalize("NFKC", str(value)).strip()
    try:
        if parts := _DAY_FIRST.fullmatch(text):
            day, month, year, hour, minute, second = map(int, parts.groups("0"))
            moment = datetime(year, month, day, hour, minute, second)
        else:
            moment = datetime.fromisoformat(text)
    except ValueError:
        message = tr("{value} is not a time; write 2024-01-31T08:00:00 or 31.01.2024 08:00")
        raise ValueError(message.format(value=shown(value))) from None
    if not 1980 <= moment.year <= 2099:
        raise ValueError(tr("the year must be from 1980 to 2099"))
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).isoformat()


def read_whole(value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,30}", value.strip()):
        return int(value)
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    number = read_number(value)
    if not number.is_integer():
        raise ValueError(tr("expected a whole number, found {value}", value=shown(value)))
    return int(number)

"""Numbers with their units, and railway coordinates."""

import re
import unicodedata
from typing import Final, NamedTuple

from bus.text import tr
from railway.user_input.spelling import read_number, shown


class Unit(NamedTuple):
    measure: str
    factor: float
    spellings: tuple[str, ...]


PICKET: Final = "picket"
PICKET_M: Final = 100
UNITS: Final = {
    "m": Unit("length", 1, ("м", "метр", "метра", "метры", "метров", "метрах", "metres", "meters")),
    "km": Unit("length", 1000, ("км", "километр", "километры", "километров", "километрах")),
    PICKET: Unit("length", PICKET_M, ("пк", "пикет", "pk")),
    "kmh": Unit("speed", 1, ("км/ч", "км/час", "кмч", "km/h", "kph")),
    "mps": Unit("speed", 3.6, ("м/с", "m/s")),
    # cp866 has no ‰, so a file saved in it holds a question mark.
    "permille": Unit(
        "slope", 1, ("‰", "промилле", "тыс", "тысячных", "о/оо", "0/00", "%о", "%o", "?")
    ),
    "percent": Unit("slope", 10, ("%", "процентах")),
    "hz": Unit("frequency", 1, ("Гц",)),
}
_BY_SPELLING: Final = {
    spelling.casefold(): name
    for name, unit in UNITS.items()
    for spelling in (name, *unit.spellings)
}
_NUMBER_AND_UNIT: Final = re.compile(r"(.{0,40}?\d)\s*([^\d\s.,].{0,20})", re.DOTALL)
_COUNTED: Final = re.compile(r"(N km|km N) (N picket|picket N)( \+ N( m)?| N m)?")
_MEASURED: Final = re.compile(r"(picket) N( \+ N( m)?)?|(km N|N km) \+ N( m)?")
"""The shapes of coordinates, with N for a number."""


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def read_unit(text: str) -> str | None:
    return _BY_SPELLING.get(_tidy(text).strip("()[]., ").removeprefix("в ").replace(" ", ""))


def unit_of_key(key: str) -> str | None:
    suffix = key.rpartition("_")[2]
    return suffix if "_" in key and suffix in UNITS else None


def unit_in(text: str) -> str | None:
    parts = _NUMBER_AND_UNIT.fullmatch(text)
    return read_unit(parts[2]) if parts else None


def read_quantity(text: str, wanted: str, assumed: str | None = None) -> float:
    """In the unit `wanted`. A unit in the text overrules the one that is `assumed`."""
    parts, unit = _NUMBER_AND_UNIT.fullmatch(text), unit_in(text)
    number = read_number(parts[1] if parts and unit else text)
    given, target = UNITS[unit or assumed or wanted], UNITS[wanted]
    if given.measure != target.measure:
        found, needed = given.spellings[0], target.spellings[0]
        message = tr("{text} is in {found}, which cannot be turned into {needed}")
        raise ValueError(message.format(text=shown(text), found=found, needed=needed))
    if given != target:
        number = round(number * given.factor / target.factor, 9)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def read_coordinate(text: str) -> float | None:
    """In metres from the line's zero, or None if the text is not written as a coordinate.

    In `125 км 9 пк` both are counted from 1, so it is 124,800 m. `ПК 1248+50` counts whole
    pickets of 100 m from 0, and `км 124+850` whole kilometres.
    """
    words = re.findall(r"\d+(?:[.,]\d+)?|[^\d\s,]+", _tidy(text[:100]).replace("+", " + "))
    shape = " ".join("N" if word[0].isdigit() else read_unit(word) or word for word in words)
    numbers = [float(word.replace(",", ".")) for word in words if word[0].isdigit()]
    if _COUNTED.fullmatch(shape):
        km, picket, metres = [*numbers, 0][:3]
        if not (km >= 1 and km.is_integer() and picket in range(1, 11) and metres < PICKET_M):
            template = tr(
                "{text} is no coordinate; kilometres count from 1, pickets from 1 to 10, and "
                "metres stay under 100"
            )
            raise ValueError(template.format(text=shown(text)))
        return (km - 1) * 1000 + (picket - 1) * PICKET_M + metres
    if parts := _MEASURED.fullmatch(shape):
        whole, metres = [*numbers, 0][:2]
        step_m = PICKET_M if parts[1] else 1000
        if metres >= step_m:
            message = tr("{text} is no coordinate; the metres must be under {step_m}")
            raise ValueError(message.format(text=shown(text), step_m=step_m))
        return whole * step_m + metres
    return None

"""Appendix Б as a table: what each code means, how soon it must show, and the reaction.

The codes and their meanings are the manual's; deadlines and reactions are our readings. Checks and
`verify` rely on this table, and it shares no logic with the blocks.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Final, NamedTuple

from bus.text import joined, tr
from orchestrator.names import read_code
from railway.user_input.spelling import hint

DEVICE_NAMES: Final = {
    1: tr("BS-DPS"),
    2: tr("PM6, cab 1"),
    3: tr("PM6, cab 2"),
    4: tr("PU, cab 1, first half-set"),
    5: tr("PU, cab 2, first half-set"),
    6: tr("PU, cab 1, second half-set"),
    7: tr("PU, cab 2, second half-set"),
    8: tr("BK, cab 1"),
    9: tr("BK, cab 2"),
    12: tr("Recorder"),
    13: tr("DD-I"),
    15: tr("BS-SN processor"),
    19: tr("BS-PORT"),
    21: tr("PM10, cab 1"),
    22: tr("PM10, cab 2"),
}
DEVICES: Final = {address: (name,) for address, name in DEVICE_NAMES.items()}
CAB_OF_ADDRESS: Final = {2: 1, 4: 1, 6: 1, 8: 1, 21: 1, 3: 2, 5: 2, 7: 2, 9: 2, 22: 2}
POWER_ON_S: Final = 10
STOP_WITHIN_S: Final = 3
SENSORS_OF: Final = {"01-11": {"dps_1"}, "01-12": {"dps_2"}, "01-13": {"dps_1", "dps_2"}}
_TRANSDUCERS: Final = frozenset({"13-02", "13-04", "13-08"})


class Meaning(NamedTuple):
    address: int
    error: int
    english: str
    within_s: float
    stops: bool = False
    at_power_on: bool = False
    """Found only at power-on, and kept until the next."""
    variant: str | None = None
    """The event's `meaning`, where a code has two."""

    @property
    def code(self) -> str:
        return f"{self.address:02d}-{self.error:02d}"

    @property
    def device(self) -> str:
        return DEVICE_NAMES[self.address]

    @property
    def reaction(self) -> str:
        return "stop" if self.stops else "show"


_IDENTITY: Final = {
    2: tr("identity checksum is wrong"),
    3: tr("wrong modification"),
    4: tr("wrong modernisation"),
    5: tr("wrong modification and modernisation"),
    6: tr("old program"),
    7: tr("old program, wrong modification"),
    8: tr("old program, wrong modernisation"),
    9: tr("old program, wrong modification and modernisation"),
}
_SUMMED: Final = {
    1: (tr("over 30 line errors a minute"), 60),
    2: (tr("database CRC"), 60),
    4: (tr("section table CRC"), POWER_ON_S),
}


def _meanings() -> Iterator[Meaning]:
    for address in (1, 4, 5, 6, 7, 8, 9, 19):
        yield Meaning(address, 1, tr("no link"), 2, stops=True)
    for address in (2, 3, 12, 21, 22):
        yield Meaning(address, 1, tr("no link"), 2)
    for address in (1, 4, 5, 6, 7, 8, 9, 21, 22):
        for error, text in _IDENTITY.items():
            variant = "identity" if address > 20 and error in (2, 4) else None
            yield Meaning(address, error, text, POWER_ON_S, at_power_on=True, variant=variant)
    yield Meaning(1, 10, tr("EEPROM unreadable"), POWER_ON_S, True, True)
    yield Meaning(1, 11, tr("speed sensor 1 is faulty"), 5)
    yield Meaning(1, 12, tr("speed sensor 2 is faulty"), 5)
    yield Meaning(1, 13, tr("both speed sensors are faulty"), 5, stops=True)
    yield Meaning(1, 14, tr("a sensor runs backwards"), 5)
    for cab in (0, 1):
        yield Meaning(4 + cab, 10, tr("equalising-reservoir sensor missing"), 5, True)
        yield Meaning(6 + cab, 11, tr("not calibrated"), 5)
        yield Meaning(6 + cab, 12, tr("half-sets differ by over 0.032 MPa"), 5)
        yield Meaning(8 + cab, 12, tr("not ready to cut traction or brake"), 5, stops=True)
        yield Meaning(21 + cab, 2, tr("satellite module is faulty"), 5, variant="satellite_module")
        yield Meaning(21 + cab, 4, tr("no link to the coprocessor"), 5, variant="coprocessor")
    yield Meaning(12, 20, tr("no link to the transport processor"), 5)
    yield Meaning(12, 32, tr("jumpers are wrong"), POWER_ON_S, at_power_on=True)
    yield Meaning(13, 2, tr("main-reservoir transducer missing"), 5)
    yield Meaning(13, 4, tr("brake-pipe transducer missing"), 5)
    yield Meaning(13, 8, tr("cylinder transducer missing"), 5)
    for error in range(1, 8):
        english, within_s = zip(*(v for k, v in _SUMMED.items() if error & k), strict=True)
        yield Meaning(15, error, joined("; ", english), max(within_s), error > 1, error > 3)
    yield Meaning(15, 8, tr("constants in RAM destroyed"), 5, stops=True)
    yield Meaning(15, 10, tr("cassette flash is faulty"), 5)
    yield Meaning(15, 12, tr("cassette database is bad"), 60)
    yield Meaning(15, 16, tr("no link to KIO-SAUT's БЭК1"), 5)


MEANINGS: Final = tuple(sorted(_meanings(), key=lambda meaning: meaning[:2]))
BY_CODE: Final = {m.code: tuple(x for x in MEANINGS if x[:2] == m[:2]) for m in MEANINGS}


def known_code(value: Any) -> str:
    code = read_code(value)
    if code not in BY_CODE:
        raise ValueError(
            tr("Appendix Б has no code {code}; {hint}", code=code, hint=hint(code, BY_CODE))
        )
    return code


@lru_cache(maxsize=256)
def stopping(on: frozenset[str], cab: int) -> frozenset[str]:
    """Those of these codes whose reaction is to stop the train. The idle cab's have none."""
    meanings = (meaning for code in on for meaning in BY_CODE.get(code, ()))
    found = {m.code for m in meanings if m.stops and CAB_OF_ADDRESS.get(m.address, cab) == cab}
    return frozenset(found | _TRANSDUCERS if on >= _TRANSDUCERS else found)


def meaning_of(event: dict[str, Any]) -> Meaning | None:
    """Of a `diagnostic` event."""
    found = BY_CODE.get(event["code"], ())
    return next((m for m in found if m.variant == event.get("meaning")), None)

"""Appendix Б as a table: what each code means, how soon it must show, and the reaction.

The codes and their meanings are the manual's; deadlines and reactions are our readings. Checks and
`verify` rely on this table, and it shares no logic with the blocks.
"""

from collections.abc import Iterator
from typing import Any, Final, NamedTuple

from orchestrator.names import read_code
from railway.user_input.spelling import hint

DEVICE_NAMES: Final = {
    1: "BS-DPS",
    2: "PM6, cab 1",
    3: "PM6, cab 2",
    4: "PU, cab 1, first half-set",
    5: "PU, cab 2, first half-set",
    6: "PU, cab 1, second half-set",
    7: "PU, cab 2, second half-set",
    8: "BK, cab 1",
    9: "BK, cab 2",
    12: "Recorder",
    13: "DD-I",
    15: "BS-SN processor",
    19: "BS-PORT",
    21: "PM10, cab 1",
    22: "PM10, cab 2",
}
DEVICES: Final = {address: (name,) for address, name in DEVICE_NAMES.items()}
CAB_OF_ADDRESS: Final = {2: 1, 4: 1, 6: 1, 8: 1, 21: 1, 3: 2, 5: 2, 7: 2, 9: 2, 22: 2}
POWER_ON_S: Final = 10
STOP_WITHIN_S: Final = 3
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
    2: "identity checksum is wrong",
    3: "wrong modification",
    4: "wrong modernisation",
    5: "wrong modification and modernisation",
    6: "old program",
    7: "old program, wrong modification",
    8: "old program, wrong modernisation",
    9: "old program, wrong modification and modernisation",
}
_SUMMED: Final = {
    1: ("over 30 line errors a minute", 60),
    2: ("database CRC", 60),
    4: ("section table CRC", POWER_ON_S),
}


def _meanings() -> Iterator[Meaning]:
    for address in (1, 4, 5, 6, 7, 8, 9, 19):
        yield Meaning(address, 1, "no link", 2, stops=True)
    for address in (2, 3, 12, 21, 22):
        yield Meaning(address, 1, "no link", 2)
    for address in (1, 4, 5, 6, 7, 8, 9, 21, 22):
        for error, text in _IDENTITY.items():
            variant = "identity" if address > 20 and error in (2, 4) else None
            yield Meaning(address, error, text, POWER_ON_S, at_power_on=True, variant=variant)
    yield Meaning(1, 10, "EEPROM unreadable", POWER_ON_S, True, True)
    yield Meaning(1, 11, "speed sensor 1 is faulty", 5)
    yield Meaning(1, 12, "speed sensor 2 is faulty", 5)
    yield Meaning(1, 13, "both speed sensors are faulty", 5, stops=True)
    yield Meaning(1, 14, "a sensor runs backwards", 5)
    for cab in (0, 1):
        yield Meaning(4 + cab, 10, "equalising-reservoir sensor missing", 5, True)
        yield Meaning(6 + cab, 11, "not calibrated", 5)
        yield Meaning(6 + cab, 12, "half-sets differ by over 0.032 MPa", 5)
        yield Meaning(8 + cab, 12, "not ready to cut traction or brake", 5, stops=True)
        yield Meaning(21 + cab, 2, "satellite module is faulty", 5, variant="satellite_module")
        yield Meaning(21 + cab, 4, "no link to the coprocessor", 5, variant="coprocessor")
    yield Meaning(12, 20, "no link to the transport processor", 5)
    yield Meaning(12, 32, "jumpers are wrong", POWER_ON_S, at_power_on=True)
    yield Meaning(13, 2, "main-reservoir transducer missing", 5)
    yield Meaning(13, 4, "brake-pipe transducer missing", 5)
    yield Meaning(13, 8, "cylinder transducer missing", 5)
    for error in range(1, 8):
        english, within_s = zip(*(v for k, v in _SUMMED.items() if error & k), strict=True)
        yield Meaning(15, error, "; ".join(english), max(within_s), error > 1, error > 3)
    yield Meaning(15, 8, "constants in RAM destroyed", 5, stops=True)
    yield Meaning(15, 10, "cassette flash is faulty", 5)
    yield Meaning(15, 12, "cassette database is bad", 60)
    yield Meaning(15, 16, "no link to KIO-SAUT's БЭК1", 5)


MEANINGS: Final = tuple(sorted(_meanings(), key=lambda meaning: meaning[:2]))
BY_CODE: Final = {m.code: tuple(x for x in MEANINGS if x[:2] == m[:2]) for m in MEANINGS}


def known_code(value: Any) -> str:
    code = read_code(value)
    if code not in BY_CODE:
        raise ValueError(f"Appendix Б has no code {code}; {hint(code, BY_CODE)}")
    return code


def stopping(on: frozenset[str], cab: int) -> frozenset[str]:
    """Those of these codes whose reaction is to stop the train. The idle cab's have none."""
    meanings = (meaning for code in on for meaning in BY_CODE.get(code, ()))
    found = {m.code for m in meanings if m.stops and CAB_OF_ADDRESS.get(m.address, cab) == cab}
    return frozenset(found | _TRANSDUCERS if on >= _TRANSDUCERS else found)


def meaning_of(event: dict[str, Any]) -> Meaning | None:
    """Of a `diagnostic` event."""
    found = BY_CODE.get(event["code"], ())
    return next((m for m in found if m.variant == event.get("meaning")), None)

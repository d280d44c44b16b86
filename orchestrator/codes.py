"""Appendix Б as a table: what each code means, how soon it must show, and the reaction.

The codes and their meanings are the manual's; deadlines and reactions are our readings. Checks and
`verify` rely on this table, and it shares no logic with the blocks.
"""

from collections.abc import Iterator
from typing import Any, Final, NamedTuple

from orchestrator.names import read_code
from railway.user_input.spelling import hint

DEVICES: Final = {
    1: ("BS-DPS", "БС-ДПС"),
    2: ("PM6, cab 1", "ПМ6 первой кабины"),
    3: ("PM6, cab 2", "ПМ6 второй кабины"),
    4: ("PU, cab 1, first half-set", "ПУ первой кабины, первый полукомплект"),
    5: ("PU, cab 2, first half-set", "ПУ второй кабины, первый полукомплект"),
    6: ("PU, cab 1, second half-set", "ПУ первой кабины, второй полукомплект"),
    7: ("PU, cab 2, second half-set", "ПУ второй кабины, второй полукомплект"),
    8: ("BK, cab 1", "БК первой кабины"),
    9: ("BK, cab 2", "БК второй кабины"),
    12: ("Recorder", "РПС"),
    13: ("DD-I", "ДД-И"),
    15: ("BS-SN processor", "Процессор БС-СН"),
    19: ("BS-PORT", "БС-ПОРТ"),
    21: ("PM10, cab 1", "ПМ10 первой кабины"),
    22: ("PM10, cab 2", "ПМ10 второй кабины"),
}
CAB_OF_ADDRESS: Final = {2: 1, 4: 1, 6: 1, 8: 1, 21: 1, 3: 2, 5: 2, 7: 2, 9: 2, 22: 2}
POWER_ON_S: Final = 10
STOP_WITHIN_S: Final = 3


class Meaning(NamedTuple):
    address: int
    error: int
    english: str
    russian: str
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
    def reaction(self) -> str:
        return "stop" if self.stops else "show"


_IDENTITY: Final = {
    2: ("identity checksum is wrong", "не сошлась контрольная сумма идентификации"),
    3: ("wrong modification", "не та модификация"),
    4: ("wrong modernisation", "не та модернизация"),
    5: ("wrong modification and modernisation", "не те модификация и модернизация"),
    6: ("old program", "устаревшая программа"),
    7: ("old program, wrong modification", "устаревшая программа, не та модификация"),
    8: ("old program, wrong modernisation", "устаревшая программа, не та модернизация"),
    9: (
        "old program, wrong modification and modernisation",
        "устаревшая программа, не те модификация и модернизация",
    ),
}
_SUMMED: Final = {
    1: ("over 30 line errors a minute", "больше 30 ошибок линии за минуту", 60),
    2: ("database CRC", "не сошлась CRC базы данных", 60),
    4: ("section table CRC", "не сошлась CRC таблицы перегонов", POWER_ON_S),
}


def _meanings() -> Iterator[Meaning]:
    for address in (1, 4, 5, 6, 7, 8, 9, 19):
        yield Meaning(address, 1, "no link", "нет связи", 2, stops=True)
    for address in (2, 3, 12, 21, 22):
        yield Meaning(address, 1, "no link", "нет связи", 2)
    for address in (1, 4, 5, 6, 7, 8, 9, 21, 22):
        for error, texts in _IDENTITY.items():
            variant = "identity" if address > 20 and error in (2, 4) else None
            yield Meaning(address, error, *texts, POWER_ON_S, at_power_on=True, variant=variant)
    yield Meaning(1, 10, "EEPROM unreadable", "EEPROM не читается", POWER_ON_S, True, True)
    yield Meaning(1, 11, "speed sensor 1 is faulty", "неисправен ДПС 1", 5)
    yield Meaning(1, 12, "speed sensor 2 is faulty", "неисправен ДПС 2", 5)
    yield Meaning(1, 13, "both speed sensors are faulty", "неисправны оба ДПС", 5, stops=True)
    yield Meaning(1, 14, "a sensor runs backwards", "ДПС показывает ход назад при ходе вперёд", 5)
    for cab in (0, 1):
        yield Meaning(4 + cab, 10, "equalising-reservoir sensor missing", "нет датчика УР", 5, True)
        yield Meaning(6 + cab, 11, "not calibrated", "нет калибровки", 5)
        apart = (
            "half-sets differ by over 0.032 MPa",
            "полукомплекты разошлись более чем на 0,032 МПа",
        )
        yield Meaning(6 + cab, 12, *apart, 5)
        unready = "not ready to cut traction or brake", "не готов снять тягу и тормозить"
        yield Meaning(8 + cab, 12, *unready, 5, stops=True)
        satellite = "satellite module is faulty", "неисправен спутниковый модуль"
        yield Meaning(21 + cab, 2, *satellite, 5, variant="satellite_module")
        coprocessor = "no link to the coprocessor", "нет связи с сопроцессором"
        yield Meaning(21 + cab, 4, *coprocessor, 5, variant="coprocessor")
    transport = "no link to the transport processor", "нет связи с транспортным процессором"
    yield Meaning(12, 20, *transport, 5)
    yield Meaning(12, 32, "jumpers are wrong", "неверные перемычки", POWER_ON_S, at_power_on=True)
    yield Meaning(13, 2, "main-reservoir transducer missing", "нет датчика ПМ", 5)
    yield Meaning(13, 4, "brake-pipe transducer missing", "нет датчика ТМ", 5)
    yield Meaning(13, 8, "cylinder transducer missing", "нет датчика ТЦ", 5)
    for error in range(1, 8):
        english, russian, within_s = zip(*(v for k, v in _SUMMED.items() if error & k), strict=True)
        yield Meaning(
            15, error, "; ".join(english), "; ".join(russian), max(within_s), error > 1, error > 3
        )
    yield Meaning(15, 8, "constants in RAM destroyed", "испорчены константы в ОЗУ", 5, stops=True)
    yield Meaning(15, 10, "cassette flash is faulty", "неисправна Flash кассетной базы", 5)
    yield Meaning(15, 12, "cassette database is bad", "испорчена база данных на кассете", 60)
    yield Meaning(15, 16, "no link to KIO-SAUT's БЭК1", "нет связи с БЭК1 КИО-САУТ", 5)


MEANINGS: Final = tuple(sorted(_meanings(), key=lambda meaning: meaning[:2]))
BY_CODE: Final = {m.code: tuple(x for x in MEANINGS if x[:2] == m[:2]) for m in MEANINGS}


def known_code(value: Any) -> str:
    code = read_code(value)
    if code not in BY_CODE:
        raise ValueError(f"Appendix Б has no code {code}; {hint(code, BY_CODE)}")
    return code


def meaning_of(event: dict[str, Any]) -> Meaning | None:
    """Of a `diagnostic` event."""
    found = BY_CODE.get(event["code"], ())
    return next((m for m in found if m.variant == event.get("meaning")), None)

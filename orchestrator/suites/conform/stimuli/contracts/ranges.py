"""Stimuli for the figures that BS-SN works out itself, which no word on a bus can sweep."""

from collections.abc import Iterator
from typing import Final

from bus.text import tr
from orchestrator.suites.conform.case import Case, case
from orchestrator.suites.conform.stimuli.contracts.sweeps import at, fault
from orchestrator.suites.conform.stimuli.stand import Stand, route

MONTHS: Final = 12
FAR_SECTIONS: Final = (37, 100, 129, 300, 600)


def cases() -> Iterator[Case]:
    yield from map(_settings, range(MONTHS))
    yield from map(_far_section, FAR_SECTIONS)
    yield (
        Stand(train={"tightness_s": 130})
        .wait(260)
        .case(tr("A stop of over 255 s, on a tight pipe"))
    )
    line = route(*[250] * 16, block="moving", train_ahead={"at_m": 400})
    yield case(
        tr("BLOK counts from no free circuit up to ten"),
        70,
        at(12, ahead_kmh=170),
        route=line,
        locomotive={"profile": "blok", "algorithm": "emu"},
    )


def _settings(n: int) -> Case:
    """Each figure takes twelve even steps across its range, in an order of its own."""
    day, hour, minute, speed, length, place = (n * by % MONTHS for by in (5, 7, 11, 1, 5, 7))
    kmh, length_m = 35 + 15 * speed, 1100 + 800 * length
    date = f"{2000 + 8 * n}-{n + 1:02d}-{2 + 5 * day // 2:02d}"
    stand = Stand(
        start_time=f"{date}T{2 * hour + 1:02d}:{5 * minute + 3:02d}:50",
        locomotive={"algorithm": "passenger", "v_max_kmh": kmh, "v_kzh_kmh": 5 + 10 * speed},
        route=route(length_m, 9000, 9000, 9000, start_km=40 + 900 * place),
    )
    return (
        stand.speed(25)
        .wait(4)
        .case(
            tr(
                "Up to {kmh} km/h on a section of {length_m} m, on {date}",
                kmh=kmh,
                length_m=length_m,
                date=date,
            )
        )
    )


def _far_section(number: int) -> Case:
    """The first generator gives the number of a section far down a long line."""
    word = {"message": "PU_TELEGRAM_LOW", "field": "bits", "value": number}
    altered = fault(0, "rs485.message_altered", **word)
    stand = Stand(route=route(*[1500] * (number + 4))).do(**altered).speed(25).wait(4)
    return stand.case(tr("The generator of section {number}", number=number))._replace(forced=True)

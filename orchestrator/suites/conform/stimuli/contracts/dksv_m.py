"""Stimuli for DKSV-M: each code of each transmitter on each carrier, valid and corrupted."""

from collections.abc import Iterator
from itertools import permutations
from typing import Final

from bus.can import messages as can
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, Keys, case
from orchestrator.suites.conform.stimuli.contracts import sweeps
from orchestrator.suites.conform.stimuli.contracts.sweeps import at, fault, gaps

Cycle = tuple[float, ...]

GREEN_5: Final = (0.35, 0.12, 0.22, 0.12, 0.22, 0.57)
GREEN_7: Final = (0.35, 0.12, 0.24, 0.12, 0.24, 0.79)
YELLOW_5: Final = (0.38, 0.12, 0.38, 0.72)
YELLOW_7: Final = (0.35, 0.12, 0.60, 0.79)
RED_YELLOW_5: Final = (0.23, 0.57) * 2
RED_YELLOW_7: Final = (0.30, 0.63) * 2
_CODES: Final = (YELLOW_7, GREEN_5, RED_YELLOW_7, GREEN_7, YELLOW_5, RED_YELLOW_5)
_NO_CODES: Final = (
    (0.35, 0.12, 0.22, 0.12, 0.22, 0.39),
    (0.35, 0.12, 0.24, 0.12, 0.24, 0.97),
    (0.22, 0.12) * 3 + (0.22, 0.62),
    (0.11, 0.2, 0.11, 0.2, 0.11, 0.87),
    (0.75, 0.12, 0.3, 0.69),
    (0.3, 1.3),
)
"""Cycles too short and too long, four pulses, pulses too short and too long, and one group."""


def _played(
    title: str, *runs: tuple[Cycle, int], carrier_hz: int = 50, more: Keys | None = None
) -> Case:
    """Each cycle so many times over, and then silence."""
    envelope_s = [length_s for cycle, times in runs for length_s in cycle * times]
    return case(
        title,
        round(sum(envelope_s)) + 11,
        at(0, code="none"),
        at(0, carrier_hz=carrier_hz),
        at(0, stand={"coil": {"envelope_s": envelope_s, "carrier_hz": carrier_hz}}),
        *([more] if more else ()),
        forced=True,
    )


def _stretched(cycle: Cycle, by_s: float) -> Cycle:
    if cycle[:2] == cycle[2:]:
        return (cycle[0], round(cycle[1] + by_s / 2, 3)) * 2
    return (*cycle[:-1], round(cycle[-1] + by_s, 3))


def cases(fitting: Fitting) -> Iterator[Case]:
    for n, carrier_hz in enumerate((50, 25, 75)):
        runs = [(cycle, 6) for cycle in _CODES[2 * n :] + _CODES[: 2 * n]]
        title = tr(
            "Each code of each transmitter on {carrier_hz} Hz, and then none", carrier_hz=carrier_hz
        )
        yield _played(title, *runs, carrier_hz=carrier_hz)
    yield _played(
        tr("Cycles 0.11 s longer and shorter than they should be"),
        *((_stretched(cycle, by_s), 6) for by_s in (0.11, -0.11) for cycle in _CODES),
    )
    yield _played(
        tr("Pulses and gaps near their limits"),
        ((0.17, 0.33, 0.17, 0.33, 0.17, 0.43), 6),
        ((0.68, 0.12, 0.68, 0.38), 6),
    )
    yield _played(
        tr("Envelopes that are no code"),
        *((cycle, 4) for cycle in _NO_CODES),
        (GREEN_5, 6),
        ((*YELLOW_5, *GREEN_5), 5),
    )
    yield _played(
        tr("One cycle of another code, and one corrupted cycle"),
        *((RED_YELLOW_5, 7), (GREEN_5, 1), (RED_YELLOW_5, 4), (YELLOW_5, 1), (RED_YELLOW_5, 4)),
        *((GREEN_7, 6), ((1.07, 0.79), 1), (GREEN_7, 4), (YELLOW_7, 1), (GREEN_7, 4)),
    )
    yield case(
        tr("A code on another carrier, and the selector turned to it and away"),
        42,
        at(0, carrier_hz=25),
        at(10, carrier_hz=50),
        at(21, carrier_hz=75),
        at(32, carrier_hz=50),
        forced=True,
    )
    yield _handles()
    yield _verdicts()
    yield case(
        tr("ALS-EN counts the free circuits down, and is lost"),
        60,
        at(10, speed_kmh=200, over_s=2),
        fault(50, "als_en.lost", 5),
        locomotive={"profile": "blok"},
        route={
            "block": "moving",
            "sections": [{"length_m": 190}] * 16,
            "train_ahead": {"at_m": 2700},
        },
        forced=True,
    )


def _handles() -> Case:
    pairs = [list(pair) for pair in permutations(("rb", "rbs", "vk"), 2)]
    harmless = ["rb", "rbs", "vk", *(pair for pair in pairs if "rbs" in pair)]
    return case(
        tr("The handles, alone and together, under red-yellow and under red"),
        64,
        at(0, code="red_yellow"),
        *(at(10 + 1.5 * n, press=pair) for n, pair in enumerate(pairs[:2])),
        at(14, code="none"),
        *(at(24 + 1.5 * n, press=keys) for n, keys in enumerate(harmless)),
        at(36, press=["vk", "rb"]),
        at(39, code="red_yellow"),
        at(48, code="none"),
        at(60, press=["rb", "vk"]),
        driver="none",
        forced=True,
    )


def _verdicts() -> Case:
    times_s = sweeps.pace(12, 1.5, 0, 0)
    verdicts = sweeps.messages(
        can.McoState, 12, epk_powered=(True, True, False, False), vigilance_request=(True, False)
    )
    return case(
        tr("BS-SN's verdict in each state, its silence, the EPK key and the switch"),
        52,
        fault(5, "can.link_lost", 23, block="bs_sn"),
        *sweeps.frames(verdicts, times_s),
        *(at(7 + 2.5 * n, epk_key=bool(n % 2)) for n in range(6)),
        *gaps(31, "can.message_dropped", (0.4, 3), message="MCO_STATE"),
        at(40, switch="als"),
        fault(42, "can.link_lost", 8, block="bs_sn"),
        at(47, switch="saut"),
        driver="none",
        forced=True,
    )

"""PU: the buttons and the switch, two pressure channels, and the track antenna."""

from typing import Any, Final

from bus.memory.images import read_rows
from bus.rs485 import ports
from bus.timebase import SECOND
from bus.wiring import telegram
from bus.wiring.wires import SENSOR_V_PER_MPA, SENSOR_ZERO_V
from orchestrator.rules.contracts.common import (
    contract_of,
)
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import (
    ANY,
    Between,
    Either,
    computed,
    copies,
    fact,
    follows,
    near,
    signal,
)

RANGE_MPA: Final = 1.0
ERROR_MPA: Final = 0.015
MISSING_BELOW_V: Final = (0.1, 0.45)
"""A sensor's lowest signal is 0.5 V; a block may draw the line anywhere between these."""
PRESSURE_S: Final = 0.5
CALIBRATION_S: Final = 3
AGE_ERROR_S: Final = 0.002
OLDEST_S: Final = 0xFFFF / 10_000
_NOMINAL: Final = ((SENSOR_ZERO_V, SENSOR_V_PER_MPA),) * 2
_HALF_SETS: Final = {"PU_PRESSURE": "equalising_a", "PU_PRESSURE_B": "equalising_b"}


class Pu(BlockMonitor):
    """What the antenna and the EEPROM give. The counts are modulo 4, as the ports have them."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.counts, self.telegrams = [0] * 4, 0
        self.ages_s: tuple[float | None, ...] = (None,) * 4
        self.station_tone: bool | None = None
        self.decoded: int | None = None
        self.calibration = self._calibration()
        self._edges_s: list[float | None] = [None] * 4
        self._ageing = self._counted = False

    def on_cycle(self) -> None:
        inbox = self.tap.inbox
        if inbox.memory:
            self.calibration = self._calibration()
        if inbox.edges:
            for item in inbox.edges.get("antenna", ()):
                self._listen(*item)
        if self._ageing:
            now_s = self.tap.woke_s
            ages_s = (None if s is None else min(now_s - s, OLDEST_S) for s in self._edges_s)
            self.ages_s = tuple(ages_s)
            self._ageing = not set(self.ages_s) <= {None, OLDEST_S}

    def _calibration(self) -> tuple[tuple[float, float], ...] | None:
        rows = read_rows(self.tap.memory["eeprom"])
        usable = rows and all(row[1] for row in rows)
        return tuple((row[0] / 1000, row[1] / 1000) for row in rows) if rows and usable else None

    def _listen(self, time_ns: int, tone_hz: int, present: bool, bits: int | None) -> None:
        if bits is None:
            edge = (2 if tone_hz == telegram.INNER_TONE_HZ else 0) + (0 if present else 1)
            if edge == 0:
                self._counted, self.station_tone = False, tone_hz == telegram.STATION_TONE_HZ
            self._edges_s[edge], self._ageing = time_ns / SECOND, True
            self.counts[edge] = (self.counts[edge] + 1) % 4
        elif not self._counted and (decoded := telegram.demodulate(bits)) is not None:
            self._counted, self.decoded, self.telegrams = True, decoded, (self.telegrams + 1) % 4


rule = contract_of("pu")
calibration, decoded = fact(Pu, "calibration"), fact(Pu, "decoded")
edges = *(fact(Pu, f"counts[{edge}]") for edge in range(4)), fact(Pu, "station_tone").or_else(ANY)


def _pressure(volts: float, rows: Any, half_set: int) -> Any:
    if volts < MISSING_BELOW_V[0]:
        return None
    zero_v, v_per_mpa = (rows or _NOMINAL)[half_set]
    mpa = max(0.0, (volts - zero_v) / v_per_mpa)
    reading = Between(min(mpa, RANGE_MPA) - ERROR_MPA, mpa + ERROR_MPA)
    return Either(reading, None) if volts < MISSING_BELOW_V[1] else reading


def _age(ages_s: tuple[float | None, ...], edge: int) -> Any:
    return near(ages_s[edge], AGE_ERROR_S) or ANY


def _half(bits: int, shift: int) -> int:
    return bits >> shift & 0xFFF


rule(
    "panel",
    MANUAL,
    "1.4.15, 2.4",
    "PU_PANEL gives the four buttons and the АЛС/САУТ switch.",
    copies("PU_PANEL.os,k20,podtyag,otprav,switch_saut"),
)
rule("cab_key", OURS, "2.4", "PU_PANEL says whether this cab leads.", copies("PU_PANEL.cab_key"))
rule(
    "pressure",
    MANUAL,
    "1.2.2",
    "Each half-set turns its own sensor's voltage into pressure to ±0.015 MPa; blank without one.",
    *(
        follows(
            f"{port}.pressure_mpa", computed(_pressure, signal(wire), calibration, n), PRESSURE_S
        )
        for n, (port, wire) in enumerate(_HALF_SETS.items())
    ),
)
rule(
    "calibrated",
    OURS,
    "Appendix Б",
    "Each half-set is calibrated just while the EEPROM's rows pass their CRC.",
    *(follows(f"{port}.calibrated", ~calibration.blank, CALIBRATION_S) for port in _HALF_SETS),
)
rule(
    "loop_edges",
    OURS,
    "1.4.15",
    "PU_ANTENNA counts each tone's beginnings and ends, and tells 31 kHz from 19.6 kHz.",
    follows("PU_ANTENNA.main_on,main_off,inner_on,inner_off,station_tone", edges),
)
rule(
    "loop_ages",
    OURS,
    "1.4.15",
    "The age of each tone's last edge is right to 2 ms, up to 6.55 s.",
    *(
        follows(f"{ports.SPECS[port].name}.age_s", computed(_age, fact(Pu, "ages_s"), edge))
        for edge, port in enumerate(ports.EDGE_AGES)
    ),
)
rule(
    "telegram",
    OURS,
    "1.4.15",
    "A loop's telegram is corrected, counted once and given; one past correcting is ignored.",
    follows("PU_ANTENNA.telegrams", fact(Pu, "telegrams")),
    follows("PU_TELEGRAM_LOW.bits", computed(_half, decoded.or_else(ANY), 0)),
    follows("PU_TELEGRAM_HIGH.bits", computed(_half, decoded.or_else(ANY), 12)),
)

"""PU: the buttons and the switch, two pressure channels, and the track antenna."""

from typing import Any, Final

from bus.memory.images import read_rows
from bus.rs485 import ports
from bus.timebase import SECOND
from bus.wiring import telegram
from bus.wiring.wires import SENSOR_V_PER_MPA, SENSOR_ZERO_V
from orchestrator.rules.contracts.engine.allowed import ANY, Between, Either
from orchestrator.rules.contracts.engine.terms import Terms
from orchestrator.rules.contracts.service import Served
from orchestrator.rules.rule import MANUAL, OURS

RANGE_MPA: Final = 1.0
ERROR_MPA: Final = 0.015
MISSING_BELOW_V: Final = (0.1, 0.45)
"""A sensor's lowest signal is 0.5 V; a block may draw the line anywhere between these."""
PRESSURE_S: Final = 0.5
CALIBRATION_S: Final = 3
AGE_ERROR_S: Final = 0.002
OLDEST_S: Final = 0xFFFF / 10_000
_NOMINAL: Final = ((SENSOR_ZERO_V, SENSOR_V_PER_MPA),) * 2

TERMS: Final = Terms("pu")
PANEL: Final = TERMS.rule(
    "panel", MANUAL, "1.4.15, 2.4", "PU_PANEL gives the four buttons and the АЛС/САУТ switch."
)
CAB_KEY: Final = TERMS.rule("cab_key", OURS, "2.4", "PU_PANEL says whether this cab leads.")
PRESSURE: Final = TERMS.rule(
    "pressure",
    MANUAL,
    "1.2.2",
    "Each half-set turns its own sensor's voltage into pressure to ±0.015 MPa; blank without one.",
)
CALIBRATED: Final = TERMS.rule(
    "calibrated",
    OURS,
    "Appendix Б",
    "Each half-set is calibrated just while the EEPROM's rows pass their CRC.",
)
COUNTERS: Final = TERMS.rule(
    "loop_edges",
    OURS,
    "1.4.15",
    "PU_ANTENNA counts each tone's beginnings and ends, and tells 31 kHz from 19.6 kHz.",
)
AGES: Final = TERMS.rule(
    "loop_ages", OURS, "1.4.15", "The age of each tone's last edge is right to 2 ms, up to 6.55 s."
)
TELEGRAM: Final = TERMS.rule(
    "telegram",
    OURS,
    "1.4.15",
    "A loop's telegram is corrected, counted once and given; one past correcting is ignored.",
)


@TERMS.gives("PU_PANEL", "os k20 podtyag otprav switch_saut", PANEL)
def _panel(os: bool, k20: bool, podtyag: bool, otprav: bool, switch_saut: bool) -> Any:
    return os, k20, podtyag, otprav, switch_saut


@TERMS.gives("PU_PANEL", "cab_key", CAB_KEY)
def _cab_key(cab_key: bool) -> Any:
    return cab_key


def _pressure(volts: float, zero_v: float, v_per_mpa: float) -> Any:
    if volts < MISSING_BELOW_V[0]:
        return None
    mpa = max(0.0, (volts - zero_v) / v_per_mpa)
    reading = Between(min(mpa, RANGE_MPA) - ERROR_MPA, mpa + ERROR_MPA)
    return Either(reading, None) if volts < MISSING_BELOW_V[1] else reading


@TERMS.gives("PU_PRESSURE", "pressure_mpa", PRESSURE, PRESSURE_S)
def _first_pressure(equalising_a: float, calibration: Any) -> Any:
    return _pressure(equalising_a, *(calibration or _NOMINAL)[0])


@TERMS.gives("PU_PRESSURE", "pressure_mpa", PRESSURE, PRESSURE_S, suffix="_b")
def _second_pressure(equalising_b: float, calibration: Any) -> Any:
    return _pressure(equalising_b, *(calibration or _NOMINAL)[1])


@TERMS.gives("PU_PRESSURE", "calibrated", CALIBRATED, CALIBRATION_S)
@TERMS.gives("PU_PRESSURE", "calibrated", CALIBRATED, CALIBRATION_S, suffix="_b")
def _calibrated(calibration: Any) -> Any:
    return calibration is not None


@TERMS.gives("PU_ANTENNA", "main_on main_off inner_on inner_off station_tone", COUNTERS)
def _counters(counts: tuple[int, ...], station_tone: bool | None) -> Any:
    return *(count % 4 for count in counts), ANY if station_tone is None else station_tone


def _age(edge: int) -> None:
    def expect(ages_s: tuple[float | None, ...]) -> Any:
        age_s = ages_s[edge]
        return ANY if age_s is None else Between(age_s - AGE_ERROR_S, age_s + AGE_ERROR_S)

    TERMS.gives(ports.SPECS[ports.EDGE_AGES[edge]].name, "age_s", AGES)(expect)


for _edge in range(4):
    _age(_edge)


@TERMS.gives("PU_ANTENNA", "telegrams", TELEGRAM)
def _telegrams(telegrams: int) -> Any:
    return telegrams % 4


@TERMS.gives("PU_TELEGRAM_LOW", "bits", TELEGRAM)
def _low_bits(decoded: int | None) -> Any:
    return ANY if decoded is None else decoded & 0xFFF


@TERMS.gives("PU_TELEGRAM_HIGH", "bits", TELEGRAM)
def _high_bits(decoded: int | None) -> Any:
    return ANY if decoded is None else decoded >> 12


class Pu(Served):
    kinds = ("pu",)
    terms = TERMS

    def start(self) -> None:
        super().start()
        self._edges_s: list[float | None] = [None] * 4
        self._ageing = self._counted = False
        self.values.update(counts=(0,) * 4, ages_s=(None,) * 4, telegrams=0)
        self.values["calibration"] = self._calibration()

    def sense(self) -> None:
        inbox = self.tap.inbox
        if self.serving:
            self.serve()
        if inbox.memory:
            self.set("calibration", self._calibration())
        if inbox.edges:
            for item in inbox.edges.get("antenna", ()):
                self._listen(*item)
        if self._ageing:
            now_s = inbox.now_ns / SECOND
            ages_s = tuple(None if s is None else min(now_s - s, OLDEST_S) for s in self._edges_s)
            self.set("ages_s", ages_s)
            self._ageing = not set(ages_s) <= {None, OLDEST_S}

    def _calibration(self) -> tuple[tuple[float, float], ...] | None:
        rows = read_rows(self.tap.memory["eeprom"])
        usable = rows and all(row[1] for row in rows)
        return tuple((row[0] / 1000, row[1] / 1000) for row in rows) if rows and usable else None

    def _listen(self, time_ns: int, tone_hz: int, present: bool, bits: int | None) -> None:
        if bits is not None:
            if not self._counted and (decoded := telegram.demodulate(bits)) is not None:
                self._counted = True
                self.set("telegrams", self.values["telegrams"] + 1)
                self.set("decoded", decoded)
            return
        edge = (2 if tone_hz == telegram.INNER_TONE_HZ else 0) + (0 if present else 1)
        if edge == 0:
            self._counted = False
            self.set("station_tone", tone_hz == telegram.STATION_TONE_HZ)
        self._edges_s[edge], self._ageing = time_ns / SECOND, True
        self.set("counts", tuple(n + (at == edge) for at, n in enumerate(self.values["counts"])))

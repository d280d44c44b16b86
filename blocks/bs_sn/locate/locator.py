"""The locate stage: where the train is, and how far the cab signal lags behind that.

A system with no antenna is placed on the map by satellite instead (our reading).
"""

from typing import Final, NamedTuple

from blocks.bs_sn.locate.generators import Generators, Reading
from blocks.bs_sn.locate.sections import Section, Sections, mapped
from blocks.bs_sn.notes import Notes
from blocks.bs_sn.sense.sensed import Sensed
from bus.can import messages as can
from bus.memory.database import Database
from bus.signals import Aspect, Transmitter
from bus.timebase import CYCLE_S, SECOND

ON_LOOP_AT_START_M: Final = 0.5
CATCH_UP_NS: Final = 8 * SECOND
CATCH_UP_M: Final = 60
STAND_IN_AFTER_NS: Final = 3 * SECOND
"""Without a position from PM10 for this long, MPD-N's is used."""
MAP_TOLERANCE_M: Final = 20
"""The odometer's position is corrected once the satellites put it this far out."""


class Place(NamedTuple):
    known: list[Section]
    """The present section and those ahead; empty without section data."""
    database: Database | None
    origin_m: float | None
    """BS-SN's own position of the start of the line, once it is known."""
    gradient_permille: float
    lagging: int
    """Boundaries that the cab signal has not caught up with."""
    entered: bool
    """In this cycle, distance or a loop put the train in a section."""
    crossed: bool
    """In this cycle, anything told of a boundary."""
    reading: Reading | None
    """What a generator said in this cycle."""

    @property
    def present(self) -> Section | None:
        return self.known[0] if self.known else None

    def ahead(self, count: int) -> Section | None:
        """From the database; the last section if it ends sooner."""
        if not (self.known and self.known[0].number and self.database) or self.origin_m is None:
            return None
        number = min(self.known[0].number + count, len(self.database.sections))
        return mapped(self.database, self.origin_m, number, 1, None)[0]


class Locator:
    def __init__(self, notes: Notes, generators: Generators, by_satellite: bool) -> None:
        self._notes, self._generators, self._by_satellite = notes, generators, by_satellite
        self._sections = Sections()
        self._aspect, self._transmitter = Aspect.DARK, Transmitter.UNKNOWN
        self._lagging, self._boundary = 0, (0, 0.0)
        self._before: Sensed | None = None
        self._fix: can.MmAltLong | can.MpdPosition | None = None
        self._placed_by_pm10_ns = 0

    def update(self, s: Sensed, database: Database | None) -> Place:
        sections, generators = self._sections, self._generators
        if database is not sections.database:
            sections.database = database
            if sections.origin_m is not None:
                sections.forget()
        if self._by_satellite:
            self._follow_satellites(s)
        reading = generators.update(s)
        if not s.speed_known:
            sections.forget()
        entered = crossed = sections.advance(s.position_m, generators.passage is not None)
        loop_m = generators.entered_m
        if loop_m is not None and sections.enter_loop(loop_m):
            # A train that starts on a loop has already been reading that section's code.
            entered, crossed = True, abs(loop_m) > ON_LOOP_AT_START_M or self._aspect is Aspect.DARK
        if crossed:
            self._lagging, self._boundary = self._lagging + 1, (s.now_ns, s.run_m)
        if reading:
            sections.take(reading)
            if sections.known:
                self._notes.event("generator", section=sections.known[0].number)
        gradient = sections.known[0].gradient_permille if sections.known else 0.0
        crossed |= self._follow_code(s)
        known, origin_m = sections.known, sections.origin_m
        return Place(known, database, origin_m, gradient, self._lagging, entered, crossed, reading)

    def _follow_code(self, s: Sensed) -> bool:
        """True if the code tells of a boundary that nothing else has."""
        before, self._transmitter = self._transmitter, s.transmitter
        alternated = bool(before and s.transmitter and before != s.transmitter)
        missed = alternated and not self._lagging
        if missed:
            self._sections.transmitter_changed(s)
        elif alternated:
            self._lagging -= 1
        if s.aspect is not self._aspect and s.aspect is not Aspect.DARK:
            self._aspect, self._lagging = s.aspect, self._lagging if alternated else 0
        then_ns, then_m = self._boundary
        if s.now_ns - then_ns > CATCH_UP_NS and s.run_m - then_m > CATCH_UP_M:
            self._lagging = 0
        return missed

    def _follow_satellites(self, s: Sensed) -> None:
        """A fix is a cycle old. One that repeats to the centimetre is stale."""
        then, self._before, sections = self._before or s, s, self._sections
        for fix in s.messages:
            if not isinstance(fix, can.MmAltLong | can.MpdPosition) or fix.invalid:
                continue
            if isinstance(fix, can.MmAltLong):
                self._placed_by_pm10_ns = s.now_ns
            elif s.now_ns - self._placed_by_pm10_ns <= STAND_IN_AFTER_NS:
                continue
            stale, self._fix = fix == self._fix, fix
            if sections.database and then.speed_known and not stale:
                origin_m = then.position_m - sections.database.place_of(fix.longitude_rad)
                tolerance_m = MAP_TOLERANCE_M + then.speed_kmh / 3.6 * CYCLE_S
                if sections.origin_m is None or abs(origin_m - sections.origin_m) > tolerance_m:
                    sections.place_by_map(then.position_m, origin_m)

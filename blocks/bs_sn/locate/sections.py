"""Which section the train is in, and what lies ahead of it.

Section data comes from a generator, and after that from the database by distance run. Where the
database expects a generator and none is heard, the data is given up (1.2.8). A boundary is known
by a generator, by distance, or by the change of transmitter type that follows it.
"""

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Final

from blocks.bs_sn.locate.generators import Reading
from blocks.bs_sn.sense.sensed import Sensed
from bus.memory.database import Database
from bus.wiring.telegram import GeneratorKind

LOOK_AHEAD: Final = 2
"""Sections beyond the present one that an aspect can speak for."""
GENERATOR_WITHIN_M: Final = 60
"""How far past a boundary, besides 2% of the section, its generator may be found (ours)."""
ODOMETER_ERROR: Final = 0.02
LEAST_SETBACK_M: Final = 50
"""Taken where only a loop gives the target: the signal is at least this far beyond."""
DECODING_S: Final = 6.0
"""How long after a boundary its transmitter may be recognised."""


@dataclass(frozen=True, slots=True)
class Section:
    start_m: float
    target_m: float
    end_m: float
    gradient_permille: float = 0.0
    number: int = 0
    """Its number in the database, or 0."""
    has_generator: bool = True
    coded: bool = True
    in_station: bool = False
    buffer_stop: bool = False
    turnout_kmh: float = 0
    side_route: bool | None = None
    """Whether its side route is set; None until a generator has said."""
    nsp: bool = False

    def shifted(self, by_m: float) -> "Section":
        start_m, target_m, end_m = self.start_m + by_m, self.target_m + by_m, self.end_m + by_m
        return replace(self, start_m=start_m, target_m=target_m, end_m=end_m)


class Sections:
    def __init__(self) -> None:
        self.database: Database | None = None
        self.known: list[Section] = []
        """The present section and those ahead; empty without section data."""
        self.origin_m: float | None = None
        """BS-SN's own position of the start of the line, once a generator has given it."""
        self._by_map = False
        self._generator_due_m: float | None = None
        """Set between a boundary reached by distance and its generator."""

    def forget(self) -> None:
        self.known, self.origin_m, self._generator_due_m = [], None, None

    def place_by_map(self, position_m: float, origin_m: float) -> None:
        """For a system that has no antenna, and so waits for no generator."""
        rows = self.database.sections if self.database else ()
        number = bisect_right(rows, position_m - origin_m, key=lambda row: row.end_m) + 1
        self.origin_m, self._by_map = origin_m, True
        self.known = mapped(self.database, self.origin_m, number, 1 + LOOK_AHEAD, None)

    def advance(self, position_m: float, reading_loop: bool) -> bool:
        """Follow the distance run. True if that crosses a boundary."""
        if self._generator_due_m is not None and position_m > self._generator_due_m:
            if not reading_loop:
                if self.known and self.known[0].has_generator and not self._by_map:
                    self.known = []
                self._generator_due_m = None
        if not self.known or position_m < self.known[0].end_m or self.known[0].buffer_stop:
            return False
        self._leave()
        return True

    def enter_loop(self, place_m: float) -> bool:
        """A loop begins. True unless its boundary was already reached by distance."""
        if self._generator_due_m is not None:
            return False
        if self.known:
            self._leave(place_m)
        return True

    def transmitter_changed(self, s: Sensed) -> None:
        """A boundary that neither distance nor a generator gave: the odometer is behind."""
        if self.known:
            self._leave(s.position_m - s.speed_kmh / 3.6 * DECODING_S)

    def take(self, reading: Reading) -> None:
        self._generator_due_m = None
        message, rows = reading.telegram, self.database.sections if self.database else ()
        number = message.section if message else self.known[0].number if self.known else 0
        self.known = []
        if 0 < number <= len(rows):
            self.origin_m = reading.start_m - rows[number - 1].start_m
            self.known = mapped(
                self.database,
                self.origin_m,
                number,
                1 + LOOK_AHEAD,
                message.route if message else None,
            )
            if message and message.kind == GeneratorKind.SAUT_CM_NSP:
                self.known[0] = replace(self.known[0], nsp=True)
        if reading.target_m is not None:
            self._measured(reading, reading.target_m)

    def _measured(self, reading: Reading, target_m: float) -> None:
        if self.known:
            self.known[0] = replace(self.known[0], target_m=target_m)
            return
        end_m = target_m + LEAST_SETBACK_M
        gradient = reading.gradient_permille or 0.0
        here = Section(reading.start_m, target_m, end_m, gradient)
        if reading.limit_kmh is not None:
            here = replace(here, in_station=True, coded=False, turnout_kmh=reading.limit_kmh)
        self.known = [here]
        if reading.next_length_m is not None:
            next_m = end_m + reading.next_length_m
            self.known.append(Section(end_m, next_m, next_m + LEAST_SETBACK_M))

    def _leave(self, boundary_m: float | None = None) -> None:
        """Go on to the next section; `boundary_m` corrects where it was thought to begin."""
        left, *ahead = self.known
        shift_m = 0.0 if boundary_m is None else boundary_m - left.end_m
        slack_m = GENERATOR_WITHIN_M + ODOMETER_ERROR * (left.end_m - left.start_m)
        self._generator_due_m = left.end_m + shift_m + slack_m
        self.known = [section.shifted(shift_m) for section in ahead]
        if self.origin_m is not None:
            self.origin_m += shift_m
            last = ahead[-1] if ahead else left
            if last.number:
                self.known += mapped(self.database, self.origin_m, last.number + 1, 1, None)


def mapped(
    database: Database | None, origin_m: float, number: int, count: int, route: int | None
) -> list[Section]:
    rows = database.sections[number - 1 : number - 1 + count] if database else ()
    return [
        Section(
            origin_m + row.start_m,
            origin_m + row.end_m - row.setback_m,
            origin_m + row.end_m,
            row.gradient_permille,
            number + ahead,
            row.has_generator,
            row.coded,
            row.in_station,
            row.buffer_stop,
            row.turnout_kmh,
            None if route is None else bool(route >> ahead & 1),
        )
        for ahead, row in enumerate(rows)
    ]

"""What the computer of KLUB or BLOK can know from its inputs. It declares no rules."""

from bisect import bisect_right
from math import inf
from typing import ClassVar, Final

from bus.can import messages as can
from bus.memory.database import Database, SectionRow
from bus.rs485 import ports
from bus.signals import Aspect
from orchestrator.rules.manual.braking import Brakes
from orchestrator.rules.manual.knowledge.heard import FRAME_STALE_S, WORD_STALE_S, Heard
from orchestrator.rules.manual.knowledge.odometer import Odometer
from orchestrator.rules.manual.knowledge.train import GREATEST_COEFFICIENT, WHISTLE_S, Train
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.unknowns import OFF_THE_MAP

MAPPED: Final = frozenset({"klub", "blok"})
BLOK: Final = frozenset({"blok"})
MAP_ERROR_M: Final = 35
"""How far a right block's place may be from the last fix carried forward (ours)."""
FIX_STALE_S: Final = 1.5
PLACING_S: Final = 3
STEADY_S: Final = 3
ASPECT_LAG_S: Final = 10
ASPECT_LAG_M: Final = 100
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)
_AREAS: Final = ("database_general", "database_sections", "database_additions")


class _Mapped(BlockMonitor):
    kinds: ClassVar[tuple[str, ...]] = ("bs_sn",)
    profiles: ClassVar[frozenset[str]] = MAPPED


class Outlook(_Mapped):
    def start(self) -> None:
        self.heard, self.train = self.use(Heard), self.use(Train)
        self.odometer = self.use(Odometer)
        self.database = Database.read(*(self.tap.memory.get(area, b"") for area in _AREAS))
        self.sections = self.database.sections if self.database else ()
        self.informed = False
        """Its speed and its aspect have been whole for a while, and it reports no failure."""
        self.at_m, self.index = 0.0, 0
        self.section: SectionRow | None = None
        """None while its place on the map is not sure."""
        self.settled = False
        """The train is clear of the boundaries, and the aspect is this section's."""
        self.als_en = can.AlsEnState(None)
        self.als_en_s = self._unplaced_s = self.entered_s = self.tap.t_s
        """When ALS_EN_STATE last changed; the place was unsure; the train crossed a boundary."""
        self._fix: can.MmAltLong | None = None
        self.fix_s, self._run_m = -inf, 0.0
        self.corrected_s = -inf
        """When a fix last showed the odometer to be out."""
        self.drift_m = 0.0
        """By how much, in all, the fixes have moved the place since the first."""
        self._ends_m = [row.end_m for row in self.sections]

    def on_cycle(self) -> None:
        tap, heard, t_s = self.tap, self.heard, self.tap.t_s
        if (
            t_s - tap.read_s(_SPEED) > WORD_STALE_S
            or t_s - heard.service_s < WORD_STALE_S
            or t_s - min(tap.heard_s(can.MpState), tap.heard_s(can.DksvState)) > FRAME_STALE_S
            or heard.aspect == Aspect.DARK
            or heard.stopping_failure
            or heard.contradicted_s == t_s
            or t_s < tap.settled_s
        ):
            self.unknowns.note(OFF_THE_MAP)
        self.informed = "map_inputs" not in self.unknowns.now
        if (state := tap.heard(can.AlsEnState) or self.als_en) != self.als_en:
            self.als_en, self.als_en_s = state, t_s
        if self.database and self.sections:
            self._follow(self.database)

    def _follow(self, database: Database) -> None:
        tap, t_s, speed_ms = self.tap, self.tap.t_s, self.heard.speed_kmh / 3.6
        decoder, run_m = tap.heard(can.DksvState), self.odometer.run_m
        backwards = self.odometer.backwards != (
            (decoder is not None and decoder.cab_2) != (self.heard.cab == 2)
        )
        self.at_m += self._run_m - run_m if backwards else run_m - self._run_m
        self._run_m = run_m
        if tap.heard_s(can.MmAltLong) == t_s and (fix := tap.heard(can.MmAltLong)):
            if not fix.invalid and fix != self._fix:
                place_m = database.place_of(fix.longitude_rad)
                if abs(place_m - self.at_m) > MAP_ERROR_M / 2 + speed_ms * 0.3:
                    self._unplaced_s = self.corrected_s = t_s
                if self.fix_s > -inf:
                    self.drift_m += place_m - self.at_m
                self.at_m, self.fix_s = place_m, t_s
            self._fix = fix
        if not self.informed or t_s - self.fix_s > FIX_STALE_S or (backwards and speed_ms):
            self._unplaced_s = t_s
        index = bisect_right(self._ends_m, self.at_m)
        if index != self.index:
            self.index, self.entered_s = index, t_s
        placed = t_s - self._unplaced_s > PLACING_S and index < len(self.sections)
        self.section = section = self.sections[index] if placed else None
        self.settled = (
            section is not None
            and (not index or self.at_m > section.start_m + ASPECT_LAG_M)
            and self.at_m < section.end_m - MAP_ERROR_M
            and t_s - self.entered_s > ASPECT_LAG_S
        )

    @property
    def key_on(self) -> bool:
        decoder = self.tap.heard(can.DksvState)
        return decoder is not None and decoder.epk_key

    @property
    def steady(self) -> bool:
        """Its inputs are whole, and neither the aspect nor ALS-EN has changed lately."""
        return self.informed and self.tap.t_s - max(self.heard.aspect_s, self.als_en_s) > STEADY_S

    def ahead(self, count: int) -> SectionRow:
        """The last section, if the map ends sooner."""
        return self.sections[min(self.index + count, len(self.sections) - 1)]

    def gradients(self, to_m: float) -> list[float]:
        """Those on the way to a place."""
        rows = self.sections[self.index : bisect_right(self._ends_m, to_m) + 1]
        return [row.gradient_permille for row in rows] or [0.0]

    @property
    def best(self) -> Brakes:
        """The EPK gives the full force, where a service brake gives 0.8, but whistles first."""
        return Brakes(self.train.greatest_coefficient / 0.8, WHISTLE_S)

    @property
    def worst(self) -> Brakes:
        coefficient = min(self.train.coefficient, GREATEST_COEFFICIENT)
        return Brakes(coefficient, self.train.preparation_s + WHISTLE_S)


class _Onboard(_Mapped):
    """The base of every monitor that reads `Outlook`."""

    def start(self) -> None:
        self.outlook = self.use(Outlook)
        self.heard = self.outlook.heard

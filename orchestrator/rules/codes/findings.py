"""The causes of codes that are no single word: silence, line errors, memories and others."""

from collections import deque
from itertools import pairwise
from math import cos, hypot, inf
from typing import Any, Final

from bus.can import messages as can
from bus.memory.images import is_valid, unseal
from bus.rs485 import characters, ports
from bus.timebase import CYCLE_S
from bus.wiring.units import FITTINGS, fitting_of
from orchestrator.rules.codes.identities import UNREADABLE, Identities
from orchestrator.rules.codes.shown import Shown
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from railway.equipment import EARTH_RADIUS_M

ERRORS_A_MINUTE: Final = 30
CAN_SILENT_S: Final = 5
MISMATCH_CYCLES: Final = 100
IGNORED_CYCLES: Final = 8
COMPARED_FROM_VERSION: Final = (30, 8)
MADE_MPA: Final = 0.01
STALLED_S: Final = 1
"""No step can be missed sooner."""
MINUTE_S: Final = 60
FIX_ERROR_M: Final = 10
FIX_STALE_S: Final = 4
_SEALED: Final = ("database_general", "database_additions", "cassette_flash", "cassette_database")
_COMMAND: Final = ports.register_of(ports.BS_DPS[0], ports.Command)
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)
_STATE: Final = ports.register_of(ports.BS_DPS[0], ports.DpsState)
_BLANK: Final = ports.encode(ports.DD_I[0], ports.DdCylinder(None))[1]
_TELLING: Final[dict[int, Any]] = {
    ports.register_of(address, cls): part
    for part, *classes in (
        (0xFF.__and__, ports.DpsState),
        (_BLANK.__eq__, ports.DdMainReservoir, ports.DdBrakePipe, ports.DdCylinder),
        (int, ports.PuPressure, ports.BkInputs, ports.RecorderState, ports.DisplayState),
    )
    for cls in classes
    for address in ports.SPECS[cls].addresses
}
"""By register: the part of its word that can tell of an error."""
_FIXES: Final = (can.MmAltLong, can.MpdPosition)
_WATCHED: Final = ("bs_dps", "pu", "bk")
_ORDERS: Final = [ports.register_of(address, ports.BkCommands) for address in ports.BK]
_STEP: Final = ports.encode(ports.BK[0], ports.BkCommands(brake=True, ept_brake=True))[1]


class Links(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        blocks = unseal(self.tap.memory["configuration"])["blocks"]
        self._fitted = frozenset(a for name in blocks for a in FITTINGS[name].addresses)
        self.silent = self.missed = self._fitted
        """The addresses that answered no read in this cycle; and those that left any unanswered."""
        self.silent_nodes: frozenset[str] = frozenset()
        """On CAN, for 5 s."""
        self.errors_span_s = inf
        """The time that holds the last 31 line errors."""
        self._nodes = {"dksv_m": (can.MpState, can.DksvState), "mpd_n": (can.MpdPosition,)}
        self._asked: list[characters.Poll] = []
        self._errors_s: deque[float] = deque(maxlen=ERRORS_A_MINUTE + 1)
        self._motion: deque[tuple[list[Any], dict[int, int]]] = deque(maxlen=MISMATCH_CYCLES)
        self._review_s = -inf
        self._count = -1
        self._told: dict[int, int] = {}

    def on_cycle(self) -> None:
        tap, asked = self.tap, self._asked
        fresh, line, self._asked = tap.fresh, tap.inbox.line, tap.out.polls or []
        self._motion.append((line, fresh))
        self.words_changed = len(fresh) != self._count
        """Any word that can tell of an error, or the words that come."""
        if self.words_changed or self.missed or len(fresh) != len(asked):
            self._find_missed(fresh, asked)
        for register, word in tap.new_words:
            if register in _TELLING and (told := _TELLING[register](word)) != self._told.get(
                register
            ):
                self._told[register], self.words_changed = told, True
        if len(fresh) != len(line):
            self._errors_s += [tap.t_s] * characters.read_round(tuple(line)).corrupted
        if len(self._errors_s) > ERRORS_A_MINUTE:
            self.errors_span_s = tap.t_s - self._errors_s[0]
        if tap.t_s > self._review_s:
            self._review_nodes()

    def _find_missed(self, fresh: dict[int, int], asked: list[characters.Poll]) -> None:
        before, self._count = self.missed, len(fresh)
        self.silent = self._fitted - {r >> 4 for r in fresh if not r & characters.WRITE}
        self.missed = self.silent | {r >> 4 for r, w in asked if w is None and r not in fresh}
        self.words_changed |= self.missed != before

    def _state(self, address: int, cls: type[Any]) -> Any:
        """All is well until it is heard. The recorder's is BS-SN's own, as the line returns it."""
        register = ports.register_of(address, cls)
        return ports.decode(register, self.tap.words_in.get(register, 0xFFFF))

    @property
    def recorder(self) -> Any:
        return self._state(ports.RECORDER[0], ports.RecorderState)

    @property
    def display(self) -> Any:
        return self._state(ports.PM10[0], ports.DisplayState)

    @property
    def display_2(self) -> Any:
        return self._state(ports.PM10[1], ports.DisplayState)

    def _review_nodes(self) -> None:
        tap = self.tap
        due_s = {
            node: max(tap.started_s, *map(tap.heard_s, frames)) + CAN_SILENT_S
            for node, frames in self._nodes.items()
            if node in self.scene.profile.kinds
        }
        self.silent_nodes = frozenset(node for node in due_s if tap.t_s > due_s[node])
        self._review_s = min(due_s.values())

    @property
    def dps_seems_hung(self) -> bool:
        """It ignores a request for a page, or in the last 10 s its words have disagreed."""
        words = [fresh.get(_SPEED) for _, fresh in self._motion]
        if dict(self._asked).get(_COMMAND) and len({*words[-IGNORED_CYCLES:]}) == 1:
            return True
        stands = (f[_STATE] for _, f in self._motion if f.get(_SPEED) == 0 and _STATE in f)
        if not all(ports.decode(_STATE, word).standstill for word in stands):
            return True
        counts = [line and characters.parse(line[0]) for line, _ in self._motion]
        errors_dm = [
            (after[1] - before[1] - ports.decode(_SPEED, word)[0] / 0.36 * CYCLE_S + 8) % 16 - 8
            for (before, after), word in zip(pairwise(counts), words[1:], strict=True)
            if before and after and word is not None
        ]
        sums_dm = (sum(errors_dm[start : start + 30]) for start in range(0, len(errors_dm), 10))
        return any(abs(dm) > 2 for dm in errors_dm) or any(abs(dm) > 3 for dm in sums_dm)


class Memories(BlockMonitor):
    """BS-SN's own, and its link to KIO-SAUT."""

    profiles = ON_DEMAND

    def start(self) -> None:
        configuration = unseal(self.tap.memory["configuration"])
        self._kio_s = self.tap.t_s if configuration["kio"] else None
        self.kio_silent_s = 0.0
        self.compares_half_sets = configuration["version"] >= COMPARED_FROM_VERSION
        self._table_valid = is_valid(self.tap.memory["database_sections"])
        self._written: bytes | None = None
        self._check()

    def on_cycle(self) -> None:
        tap = self.tap
        if self._kio_s is not None:
            self._kio_s = tap.t_s if "kio" in tap.inbox.edges else self._kio_s
            self.kio_silent_s = tap.t_s - self._kio_s
        if tap.out.memory and "ram_constants" in tap.out.memory:
            self._written = tap.out.memory["ram_constants"]
            self._check()
        elif tap.inbox.memory:
            self._check()

    def _check(self) -> None:
        memory = self.tap.memory
        valid = {region: is_valid(memory[region]) for region in _SEALED}
        valid["database_sections"] = self._table_valid
        valid["ram_constants"] = not self._written or memory["ram_constants"] == self._written
        self.corrupted = frozenset(region for region in valid if not valid[region])
        """The section table counts as it was at power-on."""


class Step(BlockMonitor):
    """Under ТВ the equalising reservoir must keep falling, and under Т the cylinders filling."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.stalled_s: float | None = None
        """How long the ordered step has moved no reading by 0.01 MPa; None without an order."""
        self.made = False
        self._from_s = 0.0
        self._highest: list[float] = []

    def on_cycle(self) -> None:
        tap, words = self.tap, self.tap.words_out
        ordered = (words.get(_ORDERS[0], 0) | words.get(_ORDERS[1], 0)) & _STEP
        if self.stalled_s is None and not ordered:
            return
        readings = self._readings()
        if readings is None or len(readings) != len(self._highest) or self.stalled_s is None:
            self.made, self._from_s, self._highest = False, tap.t_s, readings or []
        else:
            self._highest = list(map(max, self._highest, readings))
            self.made = any(a - b >= MADE_MPA for a, b in zip(self._highest, readings, strict=True))
            if self.made:
                self._from_s, self._highest = tap.t_s, readings
        self.stalled_s = None if readings is None else tap.t_s - self._from_s

    def _readings(self) -> list[float] | None:
        """Those that the order should lower."""
        tap, read = self.tap, list[tuple[Any, int]]()
        for bk, *halves in zip(ports.BK, ports.PU, ports.PU_SECOND_HALF, strict=True):
            order = tap.wrote(bk, ports.BkCommands)
            if order and order.brake:
                read += [(tap.read(address, ports.PuPressure, 1), 1) for address in halves]
            elif order and order.ept_brake:
                read.append((tap.read(ports.DD_I[0], ports.DdCylinder, 1), -1))
        return [sign * w[0] for w, sign in read if w and w[0] is not None] if read else None


class Unreported(BlockMonitor):
    """Two failures that no word reports: a hung program, and motion without pulses (1.2.12)."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.hung: frozenset[int] = frozenset()
        """The addresses of each BS-DPS, PU or BK whose program has truly stopped."""
        self.least_m = self.most_m = 0.0
        """How far the receivers with a fix have moved since BS-DPS last gave a speed above 0."""
        self._faults: list[Any] = []
        self._first: dict[type[Any], Any] = {}
        self._moved_m: dict[type[Any], tuple[float, float]] = {}

    def on_cycle(self) -> None:
        tap = self.tap
        if self._faults != self.scene.faults:
            self._faults = self.scene.faults.copy()
            hung = (fitting_of(w["block"]) for name, w in self.scene.faults if name == "block.hang")
            self.hung = frozenset(a for f in hung if f.unit.kind in _WATCHED for a in f.addresses)
        if not tap.words_in.get(_SPEED):
            for fix in tap.received:
                if type(fix) in _FIXES and not fix.invalid:
                    self._take(fix)
        elif self._first:
            self._first, self._moved_m, self.least_m, self.most_m = {}, {}, 0.0, 0.0

    def _take(self, fix: Any) -> None:
        first, t_s = self._first.setdefault(type(fix), fix), self.tap.t_s
        east_rad = (fix.longitude_rad - first.longitude_rad) * cos(fix.latitude_rad)
        moved_m = EARTH_RADIUS_M * hypot(fix.latitude_rad - first.latitude_rad, east_rad)
        self._moved_m[type(fix)] = t_s, moved_m
        self.least_m = min(m for at_s, m in self._moved_m.values() if t_s - at_s < FIX_STALE_S)
        self.most_m = max(self.most_m, moved_m)


class Findings(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        self._all: list[Any] = [
            self.use(each) for each in (Shown, Links, Memories, Step, Unreported, Identities)
        ]

    def on_cycle(self) -> None:
        shown, links, memories, step, unreported, identities = self._all
        self.suspect = shown.addresses
        """The addresses at which a code is on, or anything but a word is wrong."""
        if links.missed or unreported.hung:
            self.suspect |= links.missed | unreported.hung
        if unreported.most_m > FIX_ERROR_M or UNREADABLE in identities.possible:
            self.suspect |= {*ports.BS_DPS}
        if step.stalled_s and step.stalled_s >= STALLED_S:
            self.suspect |= {*ports.BK}
        if memories.corrupted or links.errors_span_s < MINUTE_S + 1 or memories.kio_silent_s > 1:
            self.suspect |= {*ports.PROCESSOR}

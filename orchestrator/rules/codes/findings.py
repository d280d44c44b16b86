"""The causes of codes that are no single word: silence, line errors, memories and a step."""

from collections import deque
from itertools import pairwise
from math import inf
from typing import Any, Final

from bus.can import messages as can
from bus.memory.images import is_sound, unseal
from bus.rs485 import characters, ports
from bus.timebase import CYCLE_S
from bus.wiring.units import FITTINGS
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor

ERRORS_A_MINUTE: Final = 30
CAN_SILENT_S: Final = 5
DISCORD_CYCLES: Final = 100
IGNORED_CYCLES: Final = 8
COMPARED_FROM_VERSION: Final = (30, 8)
MADE_MPA: Final = 0.01
_SEALED: Final = ("database_general", "database_additions", "cassette_flash", "cassette_database")
_COMMAND: Final = ports.register_of(ports.BS_DPS[0], ports.Command)
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)
_STATES: Final = (
    ports.register_of(ports.RECORDER[0], ports.RecorderState),
    *(ports.register_of(address, ports.DisplayState) for address in ports.PM10),
)
"""All is well until they are heard. The recorder's is BS-SN's own word, as the line returns it."""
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
        self._heard: Any = None
        self._errors_s: deque[float] = deque(maxlen=ERRORS_A_MINUTE + 1)
        self._motion: deque[tuple[list[characters.Chars], int | None]] = deque(
            maxlen=DISCORD_CYCLES
        )
        self._review_s = -inf
        self._states: tuple[int | None, ...] = ()

    def on_cycle(self) -> None:
        tap, asked = self.tap, self._asked
        fresh, line, self._asked = tap.fresh, tap.inbox.line, tap.out.polls or []
        self._motion.append((line, fresh.get(_SPEED)))
        if self.missed or len(fresh) != len(asked) or fresh.keys() != self._heard:
            self._heard = fresh.keys()
            self.silent = self._fitted - {r >> 4 for r in fresh if not r & characters.WRITE}
            self.missed = self.silent | {r >> 4 for r, w in asked if w is None and r not in fresh}
        if len(fresh) != len(line):
            self._errors_s += [tap.t_s] * characters.read_round(tuple(line)).spoilt
        if len(self._errors_s) > ERRORS_A_MINUTE:
            self.errors_span_s = tap.t_s - self._errors_s[0]
        if (states := tuple(map(tap.words_in.get, _STATES))) != self._states:
            self._states = states
            self.recorder, self.display, self.display_2 = (
                ports.decode(register, 0xFFFF if word is None else word)
                for register, word in zip(_STATES, states, strict=True)
            )
        if tap.t_s > self._review_s:
            self._review_nodes()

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
    def kio_beat(self) -> bool:
        return "kio" in self.tap.inbox.edges

    @property
    def page_ignored(self) -> bool:
        """BS-DPS is being asked for a page, and its first port has not stirred."""
        words = {word for _, word in list(self._motion)[-IGNORED_CYCLES:]}
        return bool(dict(self._asked).get(_COMMAND)) and len(words) == 1

    @property
    def odometer_disagreed(self) -> bool:
        """In the last 10 s, BS-DPS's decimetre count has not gone with its speed word."""
        heard = [(characters.parse(line[0]) if line else None, word) for line, word in self._motion]
        errors_dm = [
            (after[1] - before[1] - ports.decode(_SPEED, word)[0] / 0.36 * CYCLE_S + 8) % 16 - 8
            for (before, _), (after, word) in pairwise(heard)
            if before and after and word is not None
        ]
        sums_dm = (sum(errors_dm[start : start + 30]) for start in range(0, len(errors_dm), 10))
        return any(abs(dm) > 2 for dm in errors_dm) or any(abs(dm) > 3 for dm in sums_dm)


class Memories(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        configuration = unseal(self.tap.memory["configuration"])
        self.kio_fitted = configuration["kio"]
        self.compares_half_sets = configuration["version"] >= COMPARED_FROM_VERSION
        self._table_sound = is_sound(self.tap.memory["database_sections"])
        self._written: bytes | None = None
        self._check()

    def on_cycle(self) -> None:
        tap = self.tap
        if tap.out.memory and "ram_constants" in tap.out.memory:
            self._written = tap.out.memory["ram_constants"]
            self._check()
        elif tap.inbox.memory:
            self._check()

    def _check(self) -> None:
        memory = self.tap.memory
        sound = {region: is_sound(memory[region]) for region in _SEALED}
        sound["database_sections"] = self._table_sound
        sound["ram_constants"] = not self._written or memory["ram_constants"] == self._written
        self.corrupted = frozenset(region for region in sound if not sound[region])
        """The section table counts as it was at power-on."""


class Step(BlockMonitor):
    """Under ТВ the equalising reservoir must keep falling, and under Т the cylinders filling."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.stalled_s: float | None = None
        """How long the ordered step has moved no reading by 0.01 MPa; None without an order."""
        self.made = False
        self._since_s = 0.0
        self._highest: list[float] = []

    def on_cycle(self) -> None:
        tap, words = self.tap, self.tap.words_out
        ordered = (words.get(_ORDERS[0], 0) | words.get(_ORDERS[1], 0)) & _STEP
        if self.stalled_s is None and not ordered:
            return
        readings = self._readings()
        if readings is None or len(readings) != len(self._highest) or self.stalled_s is None:
            self.made, self._since_s, self._highest = False, tap.t_s, readings or []
        else:
            self._highest = list(map(max, self._highest, readings))
            self.made = any(a - b >= MADE_MPA for a, b in zip(self._highest, readings, strict=True))
            if self.made:
                self._since_s, self._highest = tap.t_s, readings
        self.stalled_s = None if readings is None else tap.t_s - self._since_s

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

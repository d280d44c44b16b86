"""Follows DKSV-M's coils and handles."""

from math import inf
from typing import Any, Final

from bus.can import messages as can
from bus.signals import PERMISSIVE, Aspect
from bus.timebase import SECOND
from bus.wiring import als_en
from orchestrator.rules.contracts.dksv_m.coil import Coil
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor

DARK_S: Final[tuple[float, ...]] = (7.5, 8.0)
"""With no code, the signal turns white between these times after power-on."""
TELEGRAM_S: Final[tuple[float, ...]] = (1.0, 3.0)
"""ALS-EN is given up between these times after the last valid telegram."""
KEYS: Final = {"rb": can.Key.RB, "rbs": can.Key.RBS, "vk": can.Key.VK}
_DARK: Final = frozenset({Aspect.DARK})
_WHITE: Final = frozenset({Aspect.WHITE})
_RED: Final = frozenset({Aspect.RED})


class DksvM(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        self.moves: tuple[tuple[int, int], ...] = ()
        """Each press and release of a handle in this cycle, as SYS_KEY has it."""
        self.uncoded = _DARK
        """What the aspect may be without a code."""
        self.overruled = self.interrupted = False
        """ALS-EN or a command may have set its aspect; and may have stopped its decoder."""
        self.circuits: int | None = None
        self._down: set[str] = set()
        self._blok, self._commanded, self._telegram_s = self.scene.profile.als_en, False, -inf
        self._begin()

    def _begin(self) -> None:
        self.coil, self._begun_s, self.must_receive = Coil(self.tap.t_s), self.tap.t_s, False
        self._aspect: int = Aspect.DARK

    def on_cycle(self) -> None:
        tap, self.moves = self.tap, ()
        if tap.inbox.levels:
            self._read_levels(tap.inbox.levels)
        if tap.sent:
            self._read_frames(tap.sent)
        if not (tap.out.wake_ns and tap.levels["cab_key"]):
            return
        if self._blok:
            self._follow_blok()
        if tap.inbox.edges:
            for time_ns, level, carrier_hz in tap.inbox.edges.get("coil", ()):
                self.coil.edge(time_ns / SECOND, level and carrier_hz == tap.levels["carrier_hz"])
        if tap.t_s >= self.coil.calm_until_s:
            self.coil.review(tap.t_s)
        if self._aspect == Aspect.DARK:
            dark_s = tap.t_s - self._begun_s
            either = _DARK | _WHITE if dark_s < DARK_S[1] else _WHITE
            self.uncoded = _DARK if dark_s < DARK_S[0] else either

    def _read_levels(self, changed: dict[str, Any]) -> None:
        if "cab_key" in changed:
            self._begin()
        for name, key in KEYS.items():
            if name in changed and changed[name] != (name in self._down):
                self._down ^= {name}
                self.moves += ((key, can.PRESS if changed[name] else can.RELEASE),)
        pressed = changed.get("vk") or changed.get("rb")
        if pressed and self._aspect == Aspect.RED and {"vk", "rb"} <= self._down:
            self.uncoded = _WHITE

    def _read_frames(self, sent: list[Any]) -> None:
        for message in sent:
            if type(message) is can.MpState and message.aspect != self._aspect:
                from_dark = self._aspect == Aspect.DARK
                if message.aspect == Aspect.RED_YELLOW:
                    self.uncoded = _RED
                elif message.aspect in PERMISSIVE or (from_dark and Aspect.WHITE in self.uncoded):
                    self.uncoded = _WHITE
                elif from_dark:
                    continue
                self._aspect = message.aspect
        # The handles may have been down as the red came, or as its frame was on its way.
        if self._down and {"vk", "rb"} <= self._down and self.uncoded == _RED:
            if self._aspect != Aspect.RED_YELLOW or not all(c for c, _ in self.coil.allowed):
                self.uncoded = _RED | _WHITE

    def _follow_blok(self) -> None:
        tap = self.tap
        self._commanded |= any(type(message) is can.KeypadCommand for message in tap.received)
        for _, bits in tap.inbox.edges.get("als_en", ()):
            if telegram := als_en.decode(bits):
                self._telegram_s, self.circuits = tap.t_s, telegram.free_circuits
                self.interrupted |= telegram.calling_on
        quiet_s = tap.t_s - self._telegram_s
        if quiet_s >= TELEGRAM_S[1]:
            self.circuits = None
        self.interrupted |= self._commanded
        self.overruled = self._commanded or quiet_s < inf
        # Once it has been taken up, ALS-EN needs no ALSN code.
        coded = self.must_receive or self._aspect == Aspect.RED_YELLOW or self._aspect in PERMISSIVE
        self.must_receive = coded and quiet_s < TELEGRAM_S[0] and not self._commanded

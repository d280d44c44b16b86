"""The track generators that PU has reported (1.2.20)."""

from math import inf
from typing import Any, Final, NamedTuple

from bus.rs485 import ports
from bus.wiring import telegram
from bus.wiring.telegram import Telegram
from orchestrator.rules.manual.knowledge.heard import _Watch
from orchestrator.rules.manual.knowledge.odometer import Odometer

FETCH_S: Final = 0.35
"""The time that BS-SN is given to ask for an edge's age, or for the telegram."""
TOP_AGE_S: Final = 6.5
"""An age at the top of its register places no edge. A PU that has restarted gives such ages."""
LONGEST_INNER_M: Final = 110
MAIN_ON, MAIN_OFF, INNER_ON, INNER_OFF = range(4)
_PU_LOST: Final = frozenset(f"{address:02d}-01" for address in (*ports.PU, *ports.PU_SECOND_HALF))
_COMMANDS: Final = tuple(ports.register_of(address, ports.Command) for address in ports.PU)
_HALVES: Final = (ports.PuTelegramLow, ports.PuTelegramHigh)


class Loop(NamedTuple):
    """Places are the odometer's."""

    edges_m: dict[int, float]
    """The points a, d, b and c, as far as they were heard."""
    telegram: Telegram | None
    station_tone: bool
    unread: bool

    @property
    def target_m(self) -> float:
        """By its length, which for SAUT-U and SAUT-C gives S1."""
        a_m, d_m = self.edges_m[MAIN_ON], self.edges_m[MAIN_OFF]
        return d_m + (d_m - a_m) * telegram.S1_PER_AD


class Loops(_Watch):
    def start(self) -> None:
        super().start()
        self._odometer = self.use(Odometer)
        self.passed: Loop | None = None
        """Only in the cycle in which a loop has been read whole, going forwards."""
        self.inside = False
        """A loop has been entered, and not yet read or left."""
        self.entered_s = -inf
        self._word: int | None = None
        self._counts: ports.PuAntenna | None = None
        self._waiting: list[tuple[float, int]] = []
        self._edges_m: dict[int, float] = {}
        self._coded = self._unread = False
        """The loop has a telegram; BS-SN got no age for one of its edges, or lost PU on it."""
        self._pu_lost_s = self._served_s = -inf
        self._asked: set[int] = set()
        """The registers that BS-SN has polled since it entered the loop."""

    def on_cycle(self) -> None:
        heard, self.passed = self.heard, None
        register = ports.PU[heard.cab - 1] << 4 | 2
        word = self.tap.fresh.get(register)
        if self.tap.fresh.get(_COMMANDS[heard.cab - 1]):
            self._served_s = heard.t_s
        if word != self._word and word is not None and heard.t_s - self._served_s > 0.2:
            self._word = word
            self._count(ports.decode(register, word))
        if heard.failures and not heard.failures.isdisjoint(_PU_LOST):
            self._pu_lost_s = heard.t_s
        if self.inside:
            # A counter that has moved when the link returns may have moved at any time.
            self._unread |= heard.t_s - self._pu_lost_s < FETCH_S
            # Our places are kept by the cycle, so one that it slept through spoils a length.
            self._unread |= self.tap.lagged
            self._asked.update(register for register, _ in self.tap.new_polls)
        if self._waiting and self.tap.hurried:
            # Two polling rounds fell into this cycle, and an age may belong to either.
            self._unread = True
        while self._waiting and heard.t_s - self._waiting[0][0] > FETCH_S:
            self._place(*self._waiting.pop(0))
        if self.inside and MAIN_OFF in self._edges_m:
            self.inside = abs(self._odometer.at_m - self._edges_m[MAIN_OFF]) < LONGEST_INNER_M

    def _count(self, counts: ports.PuAntenna) -> None:
        before, self._counts, t_s = self._counts, counts, self.heard.t_s
        if before is None:
            return
        if counts.main_on != before.main_on:
            self.inside, self.entered_s, self._coded, self._edges_m = True, t_s, False, {}
            self._unread, self._asked = False, set()
        self._coded |= counts.telegrams != before.telegrams
        order = (MAIN_ON, INNER_ON, INNER_OFF, MAIN_OFF)
        self._waiting += [(t_s, edge) for edge in order if counts[edge] != before[edge]]

    def _place(self, counted_s: float, edge: int) -> None:
        tap, t_s, n = self.tap, self.heard.t_s, self.heard.cab - 1
        register = ports.register_of(ports.PU[n], ports.EDGE_AGES[edge])
        read_s, ago_s = tap.read_s(register), t_s - counted_s
        if read_s >= counted_s:
            age_s = ports.decode(register, tap.words_in[register]).age_s
            ago_s, self._unread = t_s - read_s + age_s, self._unread or age_s >= TOP_AGE_S
        else:
            self._unread |= (register, None) in (tap.out.polls or ())
        self._edges_m[edge] = self._odometer.ago_m(ago_s)
        edges_m = self._edges_m
        if not self.inside or MAIN_OFF not in edges_m:
            return
        too_short = edges_m[MAIN_OFF] - edges_m.get(MAIN_ON, inf) < 0.5
        if too_short and (MAIN_ON not in edges_m or self._odometer.backwards_s > self.entered_s):
            self.inside = False
        elif too_short or self._coded or INNER_OFF in edges_m:
            # A SAUT-U's inner loop may reach beyond its main one.
            self.inside = False
            station_tone = bool(self._counts and self._counts.station_tone)
            self.passed = Loop(edges_m, self._telegram(), station_tone, self._unread or too_short)

    @property
    def maybe_inside(self) -> bool:
        """Or an edge has just come, of a loop on which the distance or the direction was lost."""
        return self.inside or (bool(self._waiting) and self._odometer.lost_s >= self.entered_s)

    @property
    def so_far(self) -> tuple[Telegram, float] | None:
        """The telegram of the loop under the train, once BS-SN has asked for it; and its start."""
        if not self.inside:
            return None
        asked = ports.register_of(ports.PU_SECOND_HALF[self.heard.cab - 1], _HALVES[0])
        told = self._telegram() if asked in self._asked else None
        return (told, self._edges_m.get(MAIN_ON, self._odometer.at_m)) if told else None

    def _telegram(self) -> Telegram | None:
        address = ports.PU_SECOND_HALF[self.heard.cab - 1]
        low, high = (self._half(address, cls) for cls in _HALVES)
        if not self._coded or low is None or high is None:
            return None
        found: Telegram = telegram.LAYOUT.unpack(high << 12 | low)
        return found

    def _half(self, address: int, cls: type[Any]) -> int | None:
        """If BS-SN asked in vain, an earlier loop's word does not count."""
        asked = ports.register_of(address, cls) in self._asked
        word = self.tap.read(address, cls, self.heard.t_s - self.entered_s if asked else inf)
        return None if word is None else int(word.bits)

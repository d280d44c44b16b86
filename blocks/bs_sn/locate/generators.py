"""Reading a track generator: PU's edge times become places, and places become loop lengths."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from blocks.bs_sn.sense.odometry import Odometry
from blocks.bs_sn.sense.polling import Poller
from blocks.bs_sn.sense.sensed import Sensed
from bus.rs485 import ports
from bus.rs485.characters import Poll
from bus.timebase import CYCLE_NS, to_ns
from bus.wiring import telegram
from bus.wiring.telegram import GeneratorKind, Telegram

LONGEST_LOOP_M: Final = 1000
INNER_LOOP_WITHIN_M: Final = 30
"""The inner loop begins within this of the main one, on any gradient."""
OLDEST_EDGE_S: Final = 6.5
"""An age register at its top tells of no edge: PU has restarted, and its counters with it."""
MOST_ASKS: Final = 20
"""A detail that has not come in so many cycles is given up, so that later loops are read."""
_MAIN_ON, _MAIN_OFF, _INNER_ON, _INNER_OFF, _TELEGRAM = range(5)


class Reading(NamedTuple):
    """What one generator said. Places are BS-SN's own."""

    start_m: float
    station_tone: bool
    telegram: Telegram | None = None
    target_m: float | None = None
    """From S1, for SAUT-U and SAUT-C."""
    gradient_permille: float | None = None
    next_length_m: float | None = None
    """S2."""
    limit_kmh: float | None = None


@dataclass
class _Passage:
    station_tone: bool
    told_m: float
    """Where the train was when PU told of the loop, which may be well past its start."""
    edges_m: dict[int, float] = field(default_factory=dict)
    telegram: Telegram | None = None
    s1_given: bool = False


class Generators:
    def __init__(self, poller: Poller, odometry: Odometry) -> None:
        self.entered_m: float | None = None
        """Set for the one cycle in which a loop's start is found."""
        self.polls: list[Poll] = []
        self._poller, self._odometry = poller, odometry
        self._cab = self._asked = 0
        self._seen: list[int] = []
        self._antenna: ports.PuAntenna | None = None
        self.passage: _Passage | None = None

    def update(self, s: Sensed) -> Reading | None:
        self.entered_m = None
        cab = s.cab
        antenna = self._poller.latest(ports.PU[cab - 1], ports.PuAntenna)
        if antenna is None or cab != self._cab:
            self._cab = cab if antenna else 0
            self._seen, self.passage, self.polls = list((antenna or ())[:5]), None, []
        elif self.polls or antenna != self._antenna:
            self._fetch(s, antenna)
        self._antenna = antenna
        return self._conclude(s, self.passage) if self.passage and not self.polls else None

    def _fetch(self, s: Sensed, antenna: ports.PuAntenna) -> None:
        """Ask for the details behind each counter that moved, and take them once they come."""
        first, second = ports.PU[self._cab - 1], ports.PU_SECOND_HALF[self._cab - 1]
        self._asked = self._asked + 1 if self.polls else 0
        self.polls, replies = [], self._poller.replies
        for index in range(5):
            if antenna[index] == self._seen[index]:
                continue
            if index == _TELEGRAM:
                polls = [ports.read(second, c) for c in (ports.PuTelegramLow, ports.PuTelegramHigh)]
            else:
                polls = [ports.read(first, ports.EDGE_AGES[index])]
            unanswered = any(register not in replies for register, _ in polls)
            if self.polls or (unanswered and self._asked < MOST_ASKS):
                self.polls += polls
                continue
            self._seen[index], self._asked = int(antenna[index]), 0
            if unanswered:
                self.passage = None if index == _MAIN_ON else self.passage
                continue
            values = [ports.decode(register, replies[register])[0] for register, _ in polls]
            if index != _TELEGRAM:
                self._take_edge(s, index, values[0], antenna.station_tone)
            elif self.passage:
                self.passage.telegram = telegram.LAYOUT.unpack(values[1] << 12 | values[0])

    def _take_edge(self, s: Sensed, edge: int, age_s: float, station_tone: bool) -> None:
        place_m = self._odometry.position_at(s.now_ns - CYCLE_NS - to_ns(age_s))
        if place_m is None or age_s >= OLDEST_EDGE_S:
            self.passage = None
            return
        if s.backwards:
            # Setting back, a tone ends where it began and begins where it ended.
            if edge == _MAIN_OFF:
                self.passage = None
            elif self.passage:
                self.passage.edges_m.pop(edge ^ 1, None)
            return
        if edge == _MAIN_ON:
            self.passage, self.entered_m = _Passage(station_tone, s.position_m), place_m
        if self.passage:
            self.passage.edges_m[edge] = place_m

    def _conclude(self, s: Sensed, passage: _Passage) -> Reading | None:
        edges, message = passage.edges_m, passage.telegram
        past_m = s.position_m - passage.told_m
        reading = None
        if message and message.kind != GeneratorKind.SAUT_C:
            reading = Reading(edges[_MAIN_ON], passage.station_tone, message)
        elif _MAIN_OFF in edges and (message or {_INNER_ON, _INNER_OFF} <= edges.keys()):
            reading = _measure(passage)
        elif {_MAIN_OFF, _INNER_ON} <= edges.keys() and not (
            passage.s1_given or passage.station_tone
        ):
            # The inner loop runs on past the main one. S1 need not wait for S2.
            passage.s1_given = True
            return _measure(passage)
        elif _MAIN_OFF not in edges or _INNER_ON in edges or past_m < INNER_LOOP_WITHIN_M:
            if past_m < LONGEST_LOOP_M:
                return None
        self.passage = None
        return reading


def _measure(passage: _Passage) -> Reading:
    edges = passage.edges_m
    a_m, d_m = edges[_MAIN_ON], edges[_MAIN_OFF]
    reading = Reading(
        a_m, passage.station_tone, passage.telegram, d_m + telegram.S1_PER_AD * (d_m - a_m)
    )
    if passage.telegram:
        return reading
    gradient = (edges[_INNER_ON] - a_m) / telegram.AB_M_PER_PERMILLE - telegram.AB_GRADIENT_OFFSET
    reading = reading._replace(gradient_permille=round(gradient * 2) / 2)
    if _INNER_OFF not in edges:
        return reading
    bc_m = edges[_INNER_OFF] - edges[_INNER_ON]
    if passage.station_tone:
        # Limits are set in steps of 5 km/h, which absorbs the error of measurement.
        return reading._replace(limit_kmh=5 * round(bc_m / telegram.BC_M_PER_KMH / 5))
    return reading._replace(next_length_m=bc_m * telegram.S2_PER_BC)

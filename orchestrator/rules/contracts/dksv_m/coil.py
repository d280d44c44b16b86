"""What a decoder may make of the rail code's envelope. This is no decoder: it keeps two readings.

A cycle is *possible* if any decoder could take it, and *clean* if every decoder must. A code may be
shown after two possible cycles, and must be after 8 s of clean ones.
"""

from math import inf
from typing import Final

from bus.signals import RailCode, Transmitter

CYCLES_S: Final = {Transmitter.TYPE_5: 1.60, Transmitter.TYPE_7: 1.86}
CYCLE_ERROR_S: Final = 0.13
GROUP_GAP_S: Final = 0.35
"""These three are the maker's; the rest is our reading."""
PULSE_S: Final = (0.15, 0.7)
DOUBT_S: Final = 0.015
"""So near to any of those limits, a decoder may go either way."""
GLITCH_S: Final = 0.1
"""A decoder may filter out a pulse or a gap that is shorter."""
FOLLOW_S: Final = 8
LONGEST_GAP_S: Final = 0.8
UNCONFIRMED_S: Final = 12
SILENCE_S: Final = 2.7
NO_CYCLE_S: Final = 4.0
NO_PAIR_S: Final = 5.9
"""One corrupted cycle of type 7 leaves less silence, and less time without a cycle or a pair."""

Reading = tuple[int, int]
"""A code and a transmitter."""
NO_CODE: Final = (RailCode.NONE, Transmitter.UNKNOWN)


class Coil:
    def __init__(self, t_s: float) -> None:
        self.allowed: frozenset[Reading] = frozenset({NO_CODE})
        self.calm_until_s = t_s
        """Until then `review` would change nothing, unless a group is corrupted."""
        self._level = self._ended = self._valid = self._clean = False
        self._edge_s = self._group_s = self._good_s = self._clean_s = self._pair_s = -inf
        self._pulses = self._alike = 0
        self._before: list[Reading] = []
        """What the last whole group could be."""
        self._steady: tuple[Reading, float] | None = None
        """The code of an unbroken run of clean cycles, and when the run began."""
        self._confirmed_s: dict[Reading, float] = {}
        self._may_lose = True

    def edge(self, t_s: float, level: bool) -> None:
        if level == self._level:
            return
        length_s, self._level = t_s - self._edge_s, level
        if length_s < GLITCH_S:
            self._clean, self._good_s = False, t_s
            self._confirmed_s = dict.fromkeys(self._confirmed_s, t_s)
        if not level:
            self._valid &= PULSE_S[0] - DOUBT_S < length_s < PULSE_S[1] + DOUBT_S
            self._clean &= PULSE_S[0] + DOUBT_S < length_s < PULSE_S[1] - DOUBT_S
        else:
            self._clean &= abs(length_s - GROUP_GAP_S) > DOUBT_S
            if length_s > GROUP_GAP_S:
                self._end_group(t_s)
                self._close_cycle(t_s)
            self._pulses += 1
        self._edge_s = t_s

    def review(self, t_s: float) -> None:
        if not self._level and t_s - self._edge_s > GROUP_GAP_S:
            self._end_group(t_s)
        steady = self._steady
        if steady and t_s - steady[1] >= FOLLOW_S and t_s - self._clean_s < SILENCE_S:
            self._confirmed_s, self._may_lose = {steady[0]: t_s}, False
            self.calm_until_s = self._clean_s + SILENCE_S
        elif (
            t_s - self._edge_s > SILENCE_S
            or t_s - self._clean_s > NO_CYCLE_S
            or t_s - self._pair_s > NO_PAIR_S
        ):
            self._may_lose = True
        # The code may have ceased at any moment up to the end of the gap after its last pulse.
        last_s = min(max(self._edge_s, self._good_s), self._good_s + max(CYCLES_S.values()))
        lost = t_s - last_s > LONGEST_GAP_S + FOLLOW_S
        self._confirmed_s = {
            reading: then_s
            for reading, then_s in self._confirmed_s.items()
            if not lost and t_s - then_s <= UNCONFIRMED_S
        }
        self.allowed = frozenset((*self._confirmed_s, *[NO_CODE] * self._may_lose))

    def _end_group(self, t_s: float) -> None:
        """The second cycle's pulses are in, so a decoder need not wait for its last gap."""
        if not self._ended:
            self._ended = True
            for reading in self._before:
                if self._valid and reading[0] == self._pulses:
                    self._confirmed_s[reading] = t_s

    def _close_cycle(self, t_s: float) -> None:
        groups = 2 if self._pulses == RailCode.RED_YELLOW else 1
        cycle_s, clean, self._before = (t_s - self._group_s) * groups, None, []
        for transmitter, nominal_s in CYCLES_S.items():
            spare_s = CYCLE_ERROR_S - abs(cycle_s - nominal_s)
            if self._valid and self._pulses <= RailCode.GREEN and spare_s > -DOUBT_S:
                self._before.append((self._pulses, transmitter))
                self._good_s = t_s
                clean = self._before[-1] if self._clean and spare_s > DOUBT_S else clean
        if clean and self._steady and self._steady[0] == clean:
            self._alike += 1
        else:
            self._steady, self._alike = clean and (clean, self._group_s), 1
            self.calm_until_s = t_s
        if clean:
            self._clean_s = t_s
            self._pair_s = t_s if self._alike >= 2 * groups else self._pair_s
        self._group_s, self._pulses, self._ended = t_s, 0, False
        self._valid = self._clean = True

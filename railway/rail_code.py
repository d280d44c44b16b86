"""The rail code's envelope (ALSN). The cycles are the maker's; the pulses are unconfirmed."""

from itertools import accumulate
from typing import Final

from bus.signals import RailCode, Transmitter
from bus.timebase import MS

_PULSE_AND_GAP_MS: Final = {
    (RailCode.GREEN, Transmitter.TYPE_5): (350, 120, 220, 120, 220, 570),
    (RailCode.GREEN, Transmitter.TYPE_7): (350, 120, 240, 120, 240, 790),
    (RailCode.YELLOW, Transmitter.TYPE_5): (380, 120, 380, 720),
    (RailCode.YELLOW, Transmitter.TYPE_7): (350, 120, 600, 790),
    (RailCode.RED_YELLOW, Transmitter.TYPE_5): (230, 570),
    (RailCode.RED_YELLOW, Transmitter.TYPE_7): (300, 630),
}
_EDGES_NS: Final = {
    key: tuple(ms * MS for ms in accumulate(lengths, initial=0))
    for key, lengths in _PULSE_AND_GAP_MS.items()
}


class Envelope:
    """Transmitters run freely, so a train meets a new code at any point of its cycle."""

    def __init__(self, phase_ns: int, carrier_hz: int) -> None:
        self._phase_ns, self._carrier_hz = phase_ns, carrier_hz
        self._level = False

    def edges(
        self, from_ns: int, to_ns: int, code: RailCode, transmitter: Transmitter
    ) -> list[tuple[int, bool, int]]:
        """The edges from `from_ns` up to but not including `to_ns`."""
        found = []
        time_ns = from_ns
        while time_ns < to_ns:
            level, lasts_ns = self._state(time_ns, code, transmitter) if code else (False, to_ns)
            if level != self._level:
                self._level = level
                found.append((time_ns, level, self._carrier_hz))
            time_ns += lasts_ns
        return found

    def _state(self, time_ns: int, code: RailCode, transmitter: Transmitter) -> tuple[bool, int]:
        edges_ns = _EDGES_NS[code, transmitter]
        into_ns = (time_ns + self._phase_ns) % edges_ns[-1]
        index = 1
        while edges_ns[index] <= into_ns:
            index += 1
        return index % 2 == 1, edges_ns[index] - into_ns

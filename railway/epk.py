"""The EPK (ЭПК), the autostop valve, and the crew's part in switching it on."""

from typing import Final

from bus.timebase import SECOND, Persistence, to_ns

CREW_WAITS_NS: Final = 10 * SECOND


class Epk:
    """When its coil loses power it whistles, then vents the brake pipe.

    At a start the crew keeps SAUT out of circuit and the key off until the coil's supply appears,
    or for 10 s at most (1.4.2, our reading).
    """

    def __init__(self, whistle_s: float) -> None:
        self.key = True
        """As the driver wants it."""
        self.powered = False
        self.whistling = False
        self.vented = False
        self.starting = True
        self._started_ns = 0
        self._unpowered = Persistence(to_ns(whistle_s))
        self._reset = False

    @property
    def key_on(self) -> bool:
        return self.key and not self.starting

    def restart(self, now_ns: int) -> None:
        self.starting, self._started_ns = True, now_ns

    def turn_key(self, on: bool, standing: bool) -> None:
        """Once it has vented, only the key, off and on at a standstill, closes it."""
        if on and self._reset:
            self.vented = False
        self._reset = standing and not on
        self.key = on

    def advance(self, supplied: bool, standing: bool, now_ns: int) -> None:
        if self.starting and now_ns - self._started_ns > SECOND:
            self.starting = not supplied and now_ns - self._started_ns < CREW_WAITS_NS
        key_on = self.key and not self.starting
        self._reset |= standing and not self.key
        self.powered = supplied and key_on
        self.whistling = key_on and not supplied
        self.vented |= self._unpowered.held(self.whistling, now_ns)

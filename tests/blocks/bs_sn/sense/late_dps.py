"""A BS-DPS whose speed word is as late, and as long held, as the maker's."""

from collections import deque

from blocks.bs_dps import BsDps
from bus.rs485 import ports


class LateWord(BsDps):
    def __init__(self, setup):
        super().__init__(setup)
        self._past, self._cycles = deque([0.0] * 5, maxlen=5), 0

    def offer(self, message, address=None):
        if isinstance(message, ports.DpsSpeed):
            self._past.append(self.sensors[0].last_speed_kmh if message.speed_kmh else 0.0)
            self._cycles += 1
            if self._cycles % 5 != 1:
                return
            message = ports.DpsSpeed(self._past[0])
        super().offer(message, address)

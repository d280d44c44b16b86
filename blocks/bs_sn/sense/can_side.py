"""What BS-SN hears on CAN, and which of its neighbours there have gone quiet."""

from typing import Any, Final

from blocks.bs_sn.sense.sensed import Silent
from bus.can import messages as can
from bus.can.frame import Frame
from bus.signals import Aspect, Transmitter
from bus.timebase import MS

TIMEOUT_NS: Final = 1500 * MS
"""Three periods of DKSV-M's messages (ours)."""
SLOW_TIMEOUT_NS: Final = 2500 * MS
"""For the blocks that send once a second (ours)."""
_ASPECTS: Final = {int(aspect): aspect for aspect in Aspect}
_TRANSMITTERS: Final = {int(transmitter): transmitter for transmitter in Transmitter}


class CanSide:
    def __init__(self, blocks: tuple[str, ...], now_ns: int) -> None:
        self.aspect, self.transmitter = Aspect.DARK, Transmitter.UNKNOWN
        self.decoder: can.DksvState | None = None
        self._signal = Aspect.DARK, Transmitter.UNKNOWN
        self._state: can.DksvState | None = None
        self.epk_key = False
        self.silent = Silent()
        self._two_cabs, self._has_mpd = "dksv_m_2" in blocks, "mpd_n" in blocks
        self._heard_ns = dict.fromkeys(can.SPECS, now_ns)

    def hear(self, now_ns: int, frames: list[Frame]) -> list[Any]:
        messages = [message for message in map(can.decode, frames) if message is not None]
        heard_ns = self._heard_ns
        for message in messages:
            heard_ns[type(message)] = now_ns
            if isinstance(message, can.MpState):
                aspect = _ASPECTS.get(message.aspect, Aspect.DARK)
                self._signal = aspect, _TRANSMITTERS.get(message.transmitter, Transmitter.UNKNOWN)
            elif isinstance(message, can.DksvState):
                self._state, self.epk_key = message, message.epk_key
        self.silent = Silent(
            now_ns - min(heard_ns[can.MpState], heard_ns[can.DksvState]) > TIMEOUT_NS,
            self._has_mpd and now_ns - heard_ns[can.MpdPosition] > SLOW_TIMEOUT_NS,
            self._two_cabs and now_ns - heard_ns[can.DksvIdle] > TIMEOUT_NS,
            now_ns - heard_ns[can.MmAltLong] > SLOW_TIMEOUT_NS,
        )
        if self.silent.decoder:
            self.aspect, self.transmitter, self.decoder = Aspect.DARK, Transmitter.UNKNOWN, None
        else:
            (self.aspect, self.transmitter), self.decoder = self._signal, self._state
        return messages

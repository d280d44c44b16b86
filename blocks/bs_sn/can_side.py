"""What BS-SN hears on CAN, and which of its neighbours there have gone quiet."""

from collections.abc import Callable
from typing import Any, Final

from blocks.bs_sn.situation import Situation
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
    def __init__(self, situation: Situation, blocks: tuple[str, ...]) -> None:
        self.transmitter = Transmitter.UNKNOWN
        self.decoder: can.DksvState | None = None
        self.decoder_lost = self.idle_decoder_lost = self.mpd_lost = self.display_lost = False
        self.handlers: dict[type[Any], Callable[[Any], None]] = {
            can.MpState: self._hear_code,
            can.DksvState: self._hear_decoder,
        }
        self._s = situation
        self._blocks = blocks
        self._heard_ns = dict.fromkeys(can.SPECS, situation.now_ns)
        self._last: dict[type[Any], Any] = {}

    def latest(self, cls: type[can.M]) -> can.M | None:
        """The last of a message that is sent every second, unless it is stale."""
        return None if self._quiet(cls, SLOW_TIMEOUT_NS) else self._last.get(cls)

    def hear(self, frames: list[Frame]) -> None:
        s = self._s
        for frame in frames:
            message = can.decode(frame)
            if message is not None:
                cls = type(message)
                self._heard_ns[cls], self._last[cls] = s.now_ns, message
                if cls in self.handlers:
                    self.handlers[cls](message)
        self.decoder_lost = self._quiet(can.MpState) or self._quiet(can.DksvState)
        self.idle_decoder_lost = "dksv_m_2" in self._blocks and self._quiet(can.DksvIdle)
        self.mpd_lost = "mpd_n" in self._blocks and self._quiet(can.MpdPosition, SLOW_TIMEOUT_NS)
        self.display_lost = self._quiet(can.MmAltLong, SLOW_TIMEOUT_NS)
        if self.decoder_lost:
            s.aspect, self.transmitter, self.decoder = Aspect.DARK, Transmitter.UNKNOWN, None

    def lost_blocks(self) -> list[str]:
        lead, idle = ("", "_2") if self._s.cab == 1 else ("_2", "")
        losses = {
            f"dksv_m{lead}": self.decoder_lost,
            f"dksv_m{idle}": self.idle_decoder_lost,
            "mpd_n": self.mpd_lost,
            f"pm10{lead}": self.display_lost,
        }
        return [block for block, lost in losses.items() if lost]

    def _quiet(self, cls: type[Any], timeout_ns: int = TIMEOUT_NS) -> bool:
        return self._s.now_ns - self._heard_ns[cls] > timeout_ns

    def _hear_code(self, state: can.MpState) -> None:
        self._s.aspect = _ASPECTS.get(state.aspect, Aspect.DARK)
        self.transmitter = _TRANSMITTERS.get(state.transmitter, Transmitter.UNKNOWN)

    def _hear_decoder(self, state: can.DksvState) -> None:
        self.decoder, self._s.epk_key = state, state.epk_key

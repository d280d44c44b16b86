"""Tells the timeline and the recorder when a neighbour on either bus is lost, or is back."""

from typing import Final

from blocks.bs_sn.can_side import CanSide
from blocks.bs_sn.polling import Poller
from blocks.bs_sn.situation import Situation
from bus.timebase import SECOND

ROLL_CALL_NS: Final = 3 * SECOND
"""By then every link has had time to fail. One that was lost before a restart may be back."""


class Links:
    def __init__(
        self, situation: Situation, poller: Poller, can_side: CanSide, blocks: tuple[str, ...]
    ) -> None:
        self._s, self._poller, self._can_side = situation, poller, can_side
        self._neighbours = set(blocks) - {"bs_sn"}
        self._roll_call_ns: int | None = situation.now_ns + ROLL_CALL_NS
        self._on_can: tuple[bool, ...] = ()
        self._lost: set[str] = set()

    def report(self) -> None:
        side = self._can_side
        on_can = side.decoder_lost, side.idle_decoder_lost, side.mpd_lost, side.display_lost
        if on_can != self._on_can or self._poller.changed:
            self._on_can = on_can
            lost = {device.block for device in self._poller.devices.values() if device.lost}
            lost = lost.union(side.lost_blocks()) & self._neighbours
            for block in sorted(lost ^ self._lost):
                self._s.note("link", block=block, up=block not in lost)
            self._lost = lost
        if self._roll_call_ns is not None and self._s.now_ns >= self._roll_call_ns:
            self._roll_call_ns = None
            for block in sorted(self._neighbours - self._lost):
                self._s.note("link", block=block, up=True)

"""Tells the timeline and the recorder when a neighbour on either bus is lost, or is back."""

from itertools import compress
from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.sense.polling import Poller
from blocks.bs_sn.sense.sensed import Sensed, Silent
from bus.timebase import SECOND

ROLL_CALL_NS: Final = 3 * SECOND
"""By then every link has had time to fail. One that was lost before a restart may be back."""


class Links:
    def __init__(self, notes: Notes, poller: Poller, blocks: tuple[str, ...], now_ns: int) -> None:
        self._notes, self._poller = notes, poller
        self._neighbours = set(blocks) - {"bs_sn"}
        self._roll_call_ns: int | None = now_ns + ROLL_CALL_NS
        self._silent = Silent()
        self._lost: set[str] = set()

    def report(self, s: Sensed) -> None:
        if s.silent != self._silent or self._poller.changed:
            self._silent = s.silent
            lead, idle = ("", "_2") if s.cab == 1 else ("_2", "")
            on_can = f"dksv_m{lead}", "mpd_n", f"dksv_m{idle}", f"pm10{lead}"
            lost = {device.block for device in self._poller.devices.values() if device.lost}
            lost = lost.union(compress(on_can, s.silent)) & self._neighbours
            for block in sorted(lost ^ self._lost):
                self._notes.event("link", block=block, up=block not in lost)
            self._lost = lost
        if self._roll_call_ns is not None and s.now_ns >= self._roll_call_ns:
            self._roll_call_ns = None
            for block in sorted(self._neighbours - self._lost):
                self._notes.event("link", block=block, up=True)

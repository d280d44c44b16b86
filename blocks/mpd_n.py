"""MPD-N (МПД-Н, clause 1.4.18): satellite position, and what the radio hears."""

from bus import can_messages as can
from bus.block import Block, Inbox, Outbox, Setup
from bus.satellite import Receiver
from bus.timebase import MS, SECOND, Period


class MpdN(Block):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._receiver = Receiver(setup.now_ns)
        self._each_second = Period(SECOND)

    def step(self, inbox: Inbox, out: Outbox) -> None:
        now_ns = inbox.now_ns
        self._receiver.listen(inbox.edges.get("mpd_satellite"))
        if self._each_second.due(now_ns):
            out.can.append(can.encode(can.MpdPosition(*self._receiver.position(now_ns))))
        for _, kind, fields in inbox.edges.get("radio", ()):
            if kind == "hot_box":
                out.can.append(can.encode(can.HotBox(**fields)))
        out.wake_ns = now_ns + 500 * MS

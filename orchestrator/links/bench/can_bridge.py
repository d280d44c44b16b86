"""Joins the rig's CAN bus to a python-can interface.

After each cycle the adapter is handed that cycle's frames; what it has heard joins the rig's bus
in the next cycle.
"""

from collections import Counter
from typing import Any, Final

from bus.can.frame import BIT_NS, EXTENDED, Frame, frame_bits
from bus.text import tr
from bus.timebase import CYCLE_NS
from orchestrator.engine.emulator import Emulator
from orchestrator.errors import InputError
from orchestrator.links.bench.bridge import Bridge
from orchestrator.links.bench.can_adapter import Adapter
from orchestrator.recording.batch import Batch
from orchestrator.session import Session

BITS_A_CYCLE: Final = CYCLE_NS // BIT_NS * 8 // 10
"""The bench's share of the bus; the rest is left to the blocks."""


class CanBridge(Bridge):
    name = "can_bridge"

    def __init__(self, spec: str) -> None:
        """`spec` is INTERFACE:CHANNEL. It is opened now, so a mistake costs no earlier run."""
        super().__init__()
        interface, _, channel = spec.partition(":")
        if not (interface and channel):
            raise InputError(
                tr("--can {spec}: write INTERFACE:CHANNEL, as socketcan:can0", spec=spec)
            )
        self._adapter = Adapter(interface, channel)
        self._from_bench: Counter[Frame] = Counter()
        """Given to the rig and not yet seen on its bus, from where they must not go back."""
        self._reopened = 0

    def start(self, session: Session) -> None:
        super().start(session)
        self._adapter.start()

    def before_cycle(self, rig: Emulator) -> None:
        bits = 0
        while self._adapter.incoming and bits < BITS_A_CYCLE:
            identifier, data = frame = self._adapter.incoming.popleft()
            bits += frame_bits(frame)
            self._from_bench[frame] += 1
            extended = bool(identifier & EXTENDED)
            self.give(
                rig, "can_frame", id=identifier & ~EXTENDED, data=data.hex(), extended=extended
            )

    def observe(self, batch: Batch) -> None:
        for _, identifier, data, _ in batch.can:
            if self._from_bench[identifier, data]:
                self._from_bench[identifier, data] -= 1
            else:
                self._adapter.send((identifier, data))
        self._from_bench = +self._from_bench
        for message, cause in self._adapter.troubles.copy().items():
            self.warn_once(message, cause=cause)
        if self._reopened < self._adapter.counts["reopened"]:
            self._reopened += 1
            self.session.log("info", tr("the interface is open again"), self.name)

    def summary(self) -> dict[str, Any]:
        """It ends the traffic, for only then is the count whole."""
        self.close()
        counts = self._adapter.counts
        return {"can": {"lost": counts["lost_to_bench"] + counts["lost_from_bench"], **counts}}

    def close(self) -> None:
        self._adapter.close()

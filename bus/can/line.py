"""The CAN bus: arbitration, acknowledgement, retransmission and fault confinement.

Frames wait until their sender may transmit, then contend whenever the bus is free. A node with
nobody to acknowledge it would repeat its frame for ever; the model counts its errors up to
error-passive and then parks the frame, one per identifier, until the wiring changes.

Nodes that send one identifier at once all win arbitration. Identical frames merge. Otherwise each
node that sends a recessive bit against a dominant one counts an error: if it is error-active, its
flag destroys the frame for all, and if it is error-passive, the other frame goes through.
"""

from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Final

from mypy_extensions import mypyc_attr

from bus.can.frame import BIT_NS, TAIL_BITS, Frame, arbitration_field, frame_bits

ERROR_PASSIVE: Final = 128
BUS_OFF: Final = 256
TRANSMIT_ERROR: Final = 8
RECOVERY_SEQUENCES: Final = 128
"""How many runs of 11 recessive bits a bus-off node must see."""
ERROR_FRAME_BITS: Final = 17
"""Error flag, delimiter and intermission."""
SUSPEND_BITS: Final = 8
"""What an error-passive node waits after sending, unless another node starts meanwhile."""
MAX_QUEUED: Final = 64
"""Frames that one controller holds; more are dropped and counted."""

CanRecord = tuple[int, int, bytes, int]
"""Start time, identifier, payload and length in bits."""
CanError = tuple[int, int, str]
"""Start time, the identifier that was being sent, and `bit` or `ack`."""


@dataclass(slots=True, eq=False)
class Node:
    """One block's CAN controller."""

    name: str
    received: list[Frame] = field(default_factory=list)
    powered: bool = False
    cuts: int = 0
    """How many causes keep it off the bus."""
    transmit_errors: int = 0
    receive_errors: int = 0
    recovery_left: int = 0
    """Recessive sequences still to see; above 0 the node is bus-off."""
    capacity: int = MAX_QUEUED
    queued: int = 0
    overflows: int = 0
    parked: dict[int, Frame] = field(default_factory=dict)

    @property
    def passive(self) -> bool:
        return max(self.transmit_errors, self.receive_errors) >= ERROR_PASSIVE


_Entry = tuple[int, int, Node, Frame]
"""A frame in a queue: its time or its priority, and then its turn."""


def _senders(entries: list[_Entry]) -> list[Node]:
    return [entry[2] for entry in entries]


@mypyc_attr(allow_interpreted_subclasses=True)
class CanDisturbance:
    """Something wrong with the bus or a controller. The defaults change nothing."""

    def reshape(self, time_ns: int, node: Node, frame: Frame) -> list[tuple[int, Frame]]:
        """What is queued, and when, in place of a frame that a block hands over."""
        return [(time_ns, frame)]

    def corrupts(self, time_ns: int, node: Node, frame: Frame) -> bool:
        """Whether this attempt meets a bit error."""
        return False


class CanBus:
    def __init__(self) -> None:
        self.log: list[CanRecord] = []
        self.errors: list[CanError] = []
        self.disturbances: list[CanDisturbance] = []
        self._nodes: list[Node] = []
        self._listening: list[Node] = []
        self._recovering: list[Node] = []
        self._waiting: list[_Entry] = []
        self._contending: list[_Entry] = []
        self._order = count()
        self._free_ns = 0
        self._errors_counted = False
        self._suspended: list[Node] = []
        self._resume_ns = 0

    def attach(self, name: str) -> Node:
        node = Node(name)
        self._nodes.append(node)
        return node

    def plug(self, name: str, now_ns: int) -> Node:
        """Attach a node that is already powered."""
        node = self.attach(name)
        node.powered = True
        self.rewire(now_ns)
        return node

    def unplug(self, node: Node, now_ns: int) -> None:
        node.powered = False
        self.rewire(now_ns)
        self._nodes.remove(node)

    def rewire(self, now_ns: int) -> None:
        """Take note of a change to any node's power or cuts."""
        for node in self._nodes:
            if not node.powered:
                node.transmit_errors = node.receive_errors = node.recovery_left = node.queued = 0
                node.parked.clear()
        for queue in (self._waiting, self._contending):
            queue[:] = [entry for entry in queue if entry[2].powered]
            heapify(queue)
        self._sort_nodes()
        for node in self._listening:
            parked, node.parked = node.parked, {}
            for frame in parked.values():
                self._queue(now_ns, node, frame)

    def send(self, now_ns: int, node: Node, frame: Frame) -> None:
        if not self.disturbances:
            self._queue(now_ns, node, frame)
            return
        timed = [(now_ns, frame)]
        for disturbance in self.disturbances:
            timed = [new for at_ns, old in timed for new in disturbance.reshape(at_ns, node, old)]
        for at_ns, reshaped in timed:
            self._queue(at_ns, node, reshaped)

    def play(self, until_ns: int) -> None:
        """Carry every frame that is over by `until_ns`."""
        waiting, contending = self._waiting, self._contending
        while True:
            while waiting and waiting[0][0] <= self._free_ns:
                _, order, node, frame = heappop(waiting)
                heappush(contending, (arbitration_field(frame[0]), order, node, frame))
            if contending and (winners := self._arbitrate()):
                bits = frame_bits(winners[0][3])
                if self._free_ns + bits * BIT_NS > until_ns:
                    self._contend(winners)
                    return
                self._transmit(winners, bits)
            elif self._free_ns < until_ns:
                next_ns = min(waiting[0][0], until_ns) if waiting else until_ns
                self._idle(min(next_ns, self._resume_ns) if contending else next_ns)
            else:
                return

    def _queue(self, at_ns: int, node: Node, frame: Frame) -> None:
        if node.queued >= node.capacity:
            node.overflows += 1
            return
        node.queued += 1
        heappush(self._waiting, (at_ns, next(self._order), node, frame))

    def _sort_nodes(self) -> None:
        joined = [node for node in self._nodes if node.powered and not node.cuts]
        self._listening = [node for node in joined if not node.recovery_left]
        self._recovering = [node for node in self._nodes if node.recovery_left]

    def _idle(self, until_ns: int) -> None:
        if not self._recovering:
            self._free_ns = until_ns
            return
        sequence_ns = 11 * BIT_NS
        soonest = min(node.recovery_left for node in self._recovering)
        sequences = min(soonest, (until_ns - self._free_ns) // sequence_ns)
        self._free_ns = self._free_ns + soonest * sequence_ns if sequences == soonest else until_ns
        self._count_recessive(sequences)

    def _count_recessive(self, sequences: int) -> None:
        for node in self._recovering:
            node.recovery_left -= sequences
            if not node.recovery_left:
                node.transmit_errors = node.receive_errors = 0
        if any(not node.recovery_left for node in self._recovering):
            self.rewire(self._free_ns)

    def _contend(self, entries: list[_Entry]) -> None:
        for entry in entries:
            heappush(self._contending, entry)

    def _arbitrate(self) -> list[_Entry]:
        """Takes out the frames that start now, one a node, with the most dominant first."""
        contending = self._contending
        suspended = self._suspended if self._free_ns < self._resume_ns else ()
        winners: list[_Entry] = []
        others: list[_Entry] = []
        while contending and (not winners or contending[0][0] == winners[0][0]):
            entry = heappop(contending)
            node = entry[2]
            off_bus = node.cuts or node.recovery_left
            if off_bus and not winners:
                winners.append(entry)
                break
            waits = off_bus or node in suspended or (winners and node in _senders(winners))
            (others if waits else winners).append(entry)
        if others:
            self._contend(others)
        if len(winners) > 1:
            winners.sort(key=lambda entry: (len(entry[3][1]), entry[3][1]))
        return winners

    def _transmit(self, entries: list[_Entry], bits: int) -> None:
        _, _, first, frame = entries[0]
        if first.recovery_left or first.cuts:
            if not first.recovery_left:
                first.transmit_errors = max(first.transmit_errors, ERROR_PASSIVE)
                self._errors_counted = True
            self._park(first, frame)
            return
        senders = _senders(entries)
        if error := self._error_in(entries):
            self._fail(entries, error, bits)
        else:
            self._deliver(entries, senders, bits)
        if self._errors_counted:
            self._suspended = [node for node in senders if node.passive]
        self._resume_ns = self._free_ns + SUSPEND_BITS * BIT_NS if self._errors_counted else 0
        if self._recovering:
            self._count_recessive(1)

    def _error_in(self, entries: list[_Entry]) -> str | None:
        agreeing = 0
        for _, _, node, frame in entries:
            for disturbance in self.disturbances:
                if disturbance.corrupts(self._free_ns, node, frame):
                    return "bit"
            if frame == entries[0][3]:
                agreeing += 1
            elif not node.passive:
                return "bit"
        return "ack" if len(self._listening) <= agreeing else None

    def _deliver(self, entries: list[_Entry], senders: list[Node], bits: int) -> None:
        frame = entries[0][3]
        self.log.append((self._free_ns, frame[0], frame[1], bits))
        self._free_ns += bits * BIT_NS
        for node in self._listening:
            if node not in senders:
                node.received.append(frame)
                if node.receive_errors:
                    node.receive_errors -= 1
        for entry in entries:
            node = entry[2]
            if entry[3] != frame:
                self._retry(entry)
            else:
                node.queued -= 1
                if node.transmit_errors:
                    node.transmit_errors -= 1
        if self._errors_counted:
            self._errors_counted = any(n.transmit_errors or n.receive_errors for n in self._nodes)

    def _fail(self, entries: list[_Entry], error: str, bits: int) -> None:
        self._errors_counted = True
        self.errors.append((self._free_ns, entries[0][3][0], error))
        self._free_ns += (bits - TAIL_BITS + ERROR_FRAME_BITS) * BIT_NS
        senders = _senders(entries)
        for node in self._listening:
            if node not in senders:
                node.receive_errors = min(node.receive_errors + 1, ERROR_PASSIVE)
        for entry in entries:
            if error == "ack" and entry[2].passive:
                self._park(entry[2], entry[3])
            else:
                self._retry(entry)

    def _retry(self, entry: _Entry) -> None:
        sender = entry[2]
        sender.transmit_errors += TRANSMIT_ERROR
        self._errors_counted = True
        if sender.transmit_errors >= BUS_OFF:
            # The frame that ends this attempt does not count toward recovery.
            sender.recovery_left = RECOVERY_SEQUENCES + 1
            self._sort_nodes()
        heappush(self._contending, entry)

    def _park(self, node: Node, frame: Frame) -> None:
        node.queued -= 1
        if frame[0] in node.parked or len(node.parked) < MAX_QUEUED:
            node.parked[frame[0]] = frame
        else:
            node.overflows += 1

"""The CAN bus: arbitration, acknowledgement, retransmission and fault confinement.

Frames wait until their sender may transmit, then contend whenever the bus is free. A node with
nobody to acknowledge it would repeat its frame for ever; the model counts its errors up to
error-passive and then parks the frame, one per identifier, until the wiring changes.
"""

from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Final

from bus.can.frame import BIT_NS, TAIL_BITS, Frame, arbitration_field, frame_bits

ERROR_PASSIVE: Final = 128
BUS_OFF: Final = 256
TRANSMIT_ERROR: Final = 8
RECOVERY_SEQUENCES: Final = 128
"""How many runs of 11 recessive bits a bus-off node must see."""
ERROR_FRAME_BITS: Final = 17
"""Error flag, delimiter and intermission."""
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


class CanDisturbance:
    """Something wrong with the bus or a controller. The defaults change nothing."""

    def reshape(self, time_ns: int, node: Node, frame: Frame) -> list[tuple[int, Frame]]:
        """What is queued, and when, in place of a frame that a block hands over."""
        return [(time_ns, frame)]

    def spoils(self, time_ns: int, node: Node, frame: Frame) -> bool:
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
        self._waiting: list[tuple[int, int, Node, Frame]] = []
        self._contending: list[tuple[int, int, Node, Frame]] = []
        self._order = count()
        self._free_ns = 0
        self._errors_counted = False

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
            if contending:
                bits = frame_bits(contending[0][3])
                if self._free_ns + bits * BIT_NS > until_ns:
                    return
                self._transmit(bits)
            elif self._free_ns < until_ns:
                self._idle(min(waiting[0][0], until_ns) if waiting else until_ns)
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

    def _transmit(self, bits: int) -> None:
        entry = heappop(self._contending)
        _, _, sender, frame = entry
        if sender.recovery_left or sender.cuts:
            if not sender.recovery_left:
                sender.transmit_errors = max(sender.transmit_errors, ERROR_PASSIVE)
                self._errors_counted = True
            self._park(sender, frame)
            return
        start_ns = self._free_ns
        if error := self._error_in(entry):
            self._fail(entry, error, bits)
        else:
            self._free_ns += bits * BIT_NS
            sender.queued -= 1
            self.log.append((start_ns, frame[0], frame[1], bits))
            for node in self._listening:
                if node is not sender:
                    node.received.append(frame)
            if self._errors_counted:
                self._count_success(sender)
        if self._recovering:
            self._count_recessive(1)

    def _error_in(self, entry: tuple[int, int, Node, Frame]) -> str | None:
        priority, _, sender, frame = entry
        for disturbance in self.disturbances:
            if disturbance.spoils(self._free_ns, sender, frame):
                return "bit"
        if self._contending and self._contending[0][0] == priority:
            # Two nodes won arbitration together. Their payloads clash until one is error-passive.
            _, _, rival, other = self._contending[0]
            if rival is not sender and other != frame and rival in self._listening:
                if not (sender.passive or rival.passive):
                    rival.transmit_errors += TRANSMIT_ERROR
                    return "bit"
        return "ack" if len(self._listening) < 2 else None

    def _fail(self, entry: tuple[int, int, Node, Frame], error: str, bits: int) -> None:
        _, _, sender, frame = entry
        self._errors_counted = True
        self.errors.append((self._free_ns, frame[0], error))
        self._free_ns += (bits - TAIL_BITS + ERROR_FRAME_BITS) * BIT_NS
        if error == "ack" and sender.passive:
            self._park(sender, frame)
            return
        sender.transmit_errors += TRANSMIT_ERROR
        for node in self._listening:
            if node is not sender:
                node.receive_errors = min(node.receive_errors + 1, ERROR_PASSIVE)
        if sender.transmit_errors >= BUS_OFF:
            # The error frame that ends this attempt does not count toward recovery.
            sender.recovery_left = RECOVERY_SEQUENCES + 1
            self._sort_nodes()
        heappush(self._contending, entry)

    def _count_success(self, sender: Node) -> None:
        sender.transmit_errors = max(0, sender.transmit_errors - 1)
        for node in self._listening:
            if node is not sender:
                node.receive_errors = max(0, node.receive_errors - 1)
        self._errors_counted = any(n.transmit_errors or n.receive_errors for n in self._nodes)

    def _park(self, node: Node, frame: Frame) -> None:
        node.queued -= 1
        if frame[0] in node.parked or len(node.parked) < MAX_QUEUED:
            node.parked[frame[0]] = frame
        else:
            node.overflows += 1

"""Joins the rig's CAN bus to a python-can interface.

A thread of its own talks to the interface, so a slow adapter never holds up the rig. After each
cycle it is handed that cycle's frames; what it has heard joins the rig's bus in the next cycle.
"""

import threading
from collections import Counter, deque
from contextlib import suppress
from typing import Final
from uuid import uuid4

from bus.can.frame import BIT_NS, EXTENDED, Frame, frame_bits
from bus.timebase import CYCLE_NS, SECOND
from orchestrator.engine.emulator import Emulator
from orchestrator.errors import InputError
from orchestrator.extras import cause_of, needing
from orchestrator.links.bench.bridge import Bridge
from orchestrator.recording.batch import Batch
from orchestrator.session import Session
from railway.user_input.spelling import hint, shown

with needing("can"):
    import can

MAX_WAITING_FRAMES: Final = 1024
"""In each direction. Beyond it the oldest is dropped."""
BITS_A_CYCLE: Final = CYCLE_NS // BIT_NS * 8 // 10
"""The bench's share of the bus; the rest is left to the blocks."""
_POLL_S: Final = 0.005
_SEND_S: Final = 0.1
_CLOSE_S: Final = 2.0


def _open(interface: str, channel: str) -> can.BusABC:
    if interface not in can.VALID_INTERFACES:
        advice = hint(interface, sorted(can.VALID_INTERFACES))
        raise InputError(f"--can: unknown interface {shown(interface)}; {advice}")
    try:
        return can.Bus(channel, interface, bitrate=SECOND // BIT_NS)
    except Exception as error:
        # Each of python-can's back ends fails in its own way.
        raise InputError(f"--can {interface}:{channel}: cannot open: {cause_of(error)}") from None


class CanBridge(Bridge):
    name = "can_bridge"

    def __init__(self, spec: str) -> None:
        """`spec` is INTERFACE:CHANNEL. It is opened now, so a mistake costs no earlier run."""
        super().__init__()
        interface, _, channel = spec.partition(":")
        if not (interface and channel):
            raise InputError(f"--can {spec}: write INTERFACE:CHANNEL, as socketcan:can0")
        self._bus = _open(interface, channel)
        # This interface hands a sender its own frames, but carries a channel's name with each.
        self._mark = f"sautk-{uuid4().hex}" if interface == "udp_multicast" else None
        self._outgoing: deque[Frame] = deque(maxlen=MAX_WAITING_FRAMES)
        self._incoming: deque[Frame] = deque(maxlen=MAX_WAITING_FRAMES)
        self._troubles: dict[str, str] = {}
        self._from_bench: Counter[Frame] = Counter()
        """Given to the rig and not yet seen on its bus, from where they must not go back."""
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name=self.name, daemon=True)

    def start(self, session: Session) -> None:
        super().start(session)
        self._thread.start()

    def before_cycle(self, rig: Emulator) -> None:
        bits = 0
        while self._incoming and bits < BITS_A_CYCLE:
            identifier, data = frame = self._incoming.popleft()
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
                self._queue(self._outgoing, (identifier, data), "to")
        self._from_bench = +self._from_bench
        for message, cause in self._troubles.copy().items():
            self.warn_once(message, cause=cause)

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSE_S)
        if not self._thread.is_alive():
            with suppress(can.CanError, OSError):
                self._bus.shutdown()

    def _queue(self, queue: deque[Frame], frame: Frame, direction: str) -> None:
        if len(queue) == MAX_WAITING_FRAMES:
            self._troubles[f"frames {direction} the bench were dropped"] = "the bus is full"
        queue.append(frame)

    def _serve(self) -> None:
        while not self._closing.is_set():
            self._send_waiting()
            try:
                message = self._bus.recv(_POLL_S)
            except Exception as error:
                self._troubles.setdefault("cannot receive from the bench", cause_of(error))
                self._closing.wait(_POLL_S)
                continue
            if message is not None and not (self._mark and message.channel == self._mark):
                self._hear(message)
        self._send_waiting()

    def _send_waiting(self) -> None:
        while self._outgoing:
            identifier, data = self._outgoing.popleft()
            message = can.Message(
                arbitration_id=identifier & ~EXTENDED,
                is_extended_id=bool(identifier & EXTENDED),
                data=data,
                channel=self._mark,
            )
            try:
                self._bus.send(message, _SEND_S)
            except Exception as error:
                self._troubles.setdefault("cannot send to the bench", cause_of(error))
                self._outgoing.clear()

    def _hear(self, message: can.Message) -> None:
        identifier, data = message.arbitration_id, bytes(message.data)
        fits = 0 <= identifier < 2 ** (29 if message.is_extended_id else 11)
        whole = len(data) == message.dlc <= 8
        if (
            message.is_error_frame
            or message.is_remote_frame
            or message.is_fd
            or not (fits and whole)
        ):
            self._troubles["frames from the bench were ignored"] = "not CAN 2.0 data frames"
        else:
            self._queue(
                self._incoming, (identifier | EXTENDED * message.is_extended_id, data), "from"
            )

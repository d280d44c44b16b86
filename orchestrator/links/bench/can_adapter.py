"""A python-can interface, served by a thread of its own so that it never holds up the rig.

Adapters have short queues (SocketCAN's holds 10 frames), so frames go out at the pace of the wire,
and one that is refused is offered again. An interface that keeps failing is opened anew.
"""

import math
import threading
import time
from collections import Counter, deque
from contextlib import suppress
from typing import Final
from uuid import uuid4

from bus.can.frame import BIT_NS, EXTENDED, Frame, frame_bits
from bus.text import tr
from bus.timebase import SECOND
from orchestrator.errors import InputError
from orchestrator.extras import cause_of, needing
from orchestrator.links.bench import bridge
from railway.user_input.spelling import hint, shown

with needing("can"):
    import can

MAX_WAITING_FRAMES: Final = 1024
"""In each direction. Beyond it the oldest is dropped."""
GIVE_UP_S: Final = 1.0
"""How long sending or receiving may go on failing."""
_AHEAD_S: Final = 0.004
"""How far sending may run ahead of the wire: at most nine of the shortest frames."""
_POLL_S: Final = 0.005
_SEND_S: Final = 0.1
_CLOSE_S: Final = 2.0


def _open(interface: str, channel: str) -> can.BusABC:
    if interface not in can.VALID_INTERFACES:
        advice = hint(interface, sorted(can.VALID_INTERFACES))
        message = tr("--can: unknown interface {interface}; {advice}")
        raise InputError(message.format(interface=shown(interface), advice=advice))
    try:
        # This overrules python-can's configuration: not every back end marks the frames it returns.
        return can.Bus(channel, interface, bitrate=SECOND // BIT_NS, receive_own_messages=False)
    except Exception as error:
        # Each of python-can's back ends fails in its own way.
        template = tr("--can {interface}:{channel}: cannot open: {error}")
        raise InputError(
            template.format(interface=interface, channel=channel, error=cause_of(error))
        ) from None


class Adapter:
    def __init__(self, interface: str, channel: str) -> None:
        self.incoming: deque[Frame] = deque()
        self.troubles: dict[str, str] = {}
        """Each with its first cause."""
        self.counts = Counter(lost_to_bench=0, lost_from_bench=0, ignored=0, reopened=0)
        self._interface, self._channel = interface, channel
        self._bus: can.BusABC | None = _open(interface, channel)
        # This interface hands a sender its own frames, but carries a channel's name with each.
        self._mark = f"sautk-{uuid4().hex}" if interface == "udp_multicast" else None
        # gs_usb returns our frames unrequested, marked as sent. SocketCAN returns none, and gives
        # that same mark to the frames of other programs on this machine.
        self._echoes: deque[Frame] = deque(
            maxlen=0 if interface == "socketcan" else MAX_WAITING_FRAMES
        )
        self._outgoing: deque[Frame] = deque()
        self._offered: Frame | None = None
        self._wire_free_s = 0.0
        self._failing: dict[str, tuple[float, str]] = {}
        """For sending and for receiving: since when, and why."""
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._serve, name="can_adapter", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def send(self, frame: Frame) -> None:
        with self._lock:
            if len(self._outgoing) >= MAX_WAITING_FRAMES:
                self._outgoing.popleft()
                self.counts["lost_to_bench"] += 1
                self.troubles[tr("frames to the bench were dropped")] = tr("the bus is full")
            self._outgoing.append(frame)

    def close(self) -> None:
        """What still waits is sent if it can be, and counted as lost if not."""
        if self._closing.is_set():
            return
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(GIVE_UP_S + _CLOSE_S)
        else:
            self._shut()
        self._drop_waiting()

    def _serve(self) -> None:
        while not self._closing.is_set() or (self._bus and (self._offered or self._outgoing)):
            if self._bus is None:
                self._reopen()
                continue
            self._send_due(self._bus)
            self._receive(self._bus)
            since_s, cause = min(self._failing.values(), default=(math.inf, ""))
            if time.monotonic() - since_s > GIVE_UP_S:
                self.troubles.setdefault(tr("the interface is lost, or nobody acknowledges"), cause)
                self._shut()
        self._shut()

    def _shut(self) -> None:
        bus, self._bus = self._bus, None
        self._failing.clear()
        self._echoes.clear()
        if bus:
            with suppress(Exception):
                bus.shutdown()

    def _reopen(self) -> None:
        if self._closing.wait(bridge.REOPEN_S):
            return
        with suppress(InputError):
            self._bus = _open(self._interface, self._channel)
        # Frames from the time of its absence would tell the bench what is no longer true.
        self._drop_waiting()
        self.counts["reopened"] += self._bus is not None

    def _drop_waiting(self) -> None:
        with self._lock:
            self.counts["lost_to_bench"] += len(self._outgoing) + (self._offered is not None)
            self._outgoing.clear()
            self._offered = None

    def _next_frame(self) -> Frame | None:
        with self._lock:
            if self._offered is None and self._outgoing:
                self._offered = self._outgoing.popleft()
            return self._offered

    def _send_due(self, bus: can.BusABC) -> None:
        while self._wire_free_s - time.monotonic() < _AHEAD_S and (frame := self._next_frame()):
            message = can.Message(
                arbitration_id=frame[0] & ~EXTENDED,
                is_extended_id=bool(frame[0] & EXTENDED),
                data=frame[1],
                channel=self._mark,
            )
            try:
                bus.send(message, _SEND_S)
            except Exception as error:
                self._failing.setdefault("send", (time.monotonic(), cause_of(error)))
                self._wire_free_s = time.monotonic() + _AHEAD_S + _POLL_S
                return
            self._offered = None
            self._failing.pop("send", None)
            self._echoes.append(frame)
            length_s = frame_bits(frame) * BIT_NS / SECOND
            self._wire_free_s = max(self._wire_free_s, time.monotonic()) + length_s

    def _receive(self, bus: can.BusABC) -> None:
        try:
            message = bus.recv(_AHEAD_S / 2 if self._offered or self._outgoing else _POLL_S)
        except Exception as error:
            self.troubles.setdefault(tr("cannot receive from the bench"), cause_of(error))
            self._failing.setdefault("receive", (time.monotonic(), cause_of(error)))
            time.sleep(_POLL_S)
            return
        self._failing.pop("receive", None)
        if message is not None and not (self._mark and message.channel == self._mark):
            self._hear(message)

    def _hear(self, message: can.Message) -> None:
        identifier, data = message.arbitration_id, bytes(message.data)
        frame = identifier | EXTENDED * message.is_extended_id, data
        fits = 0 <= identifier < 2 ** (29 if message.is_extended_id else 11)
        plain = not (message.is_error_frame or message.is_remote_frame or message.is_fd)
        if not (plain and fits and len(data) == message.dlc <= 8):
            self.counts["ignored"] += 1
            self.troubles[tr("frames from the bench were ignored")] = tr("not CAN 2.0 data frames")
        elif not message.is_rx and frame in self._echoes:
            self._echoes.remove(frame)
        else:
            if len(self.incoming) >= MAX_WAITING_FRAMES:
                self.incoming.popleft()
                self.counts["lost_from_bench"] += 1
                self.troubles[tr("frames from the bench were dropped")] = tr("the bus is full")
            self.incoming.append(frame)

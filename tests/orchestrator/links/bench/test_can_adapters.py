"""The CAN bridge against models of adapters."""

import errno
import queue

import can
import pytest

from orchestrator.links.bench import bridge, can_adapter
from orchestrator.links.bench.can_bridge import CanBridge
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.trace import CanFrame
from tests.orchestrator.links.bench.support import TIMEOUT_S, cycle_until, logged, session_with


class Model:
    """Its queue takes `room` frames, refuses the next at once, and empties only after that."""

    def __init__(self):
        self.room, self.queued, self.echoes, self.plugged = 10**6, 0, False, True
        self.wire, self.inbox = [], queue.Queue()

    def open(self, *_, **settings):
        self.check()
        self.settings = settings
        return self

    def check(self):
        if not self.plugged:
            raise can.CanOperationError("No such device", errno.ENODEV)

    def send(self, message, timeout):
        self.check()
        if self.queued == self.room:
            self.queued = 0
            raise can.CanOperationError("No buffer space available", errno.ENOBUFS)
        self.queued += 1
        self.wire.append((message.arbitration_id, bytes(message.data)))
        if self.echoes:
            self.give(*self.wire[-1], is_rx=False)

    def give(self, identifier, data, is_rx):
        keys = {"is_extended_id": False, "is_rx": is_rx}
        self.inbox.put(can.Message(arbitration_id=identifier, data=data, **keys))

    def recv(self, timeout):
        self.check()
        try:
            return self.inbox.get(timeout=timeout)
        except queue.Empty:
            return None

    def shutdown(self):
        pass


@pytest.fixture
def model(monkeypatch):
    made = Model()
    monkeypatch.setattr(can, "Bus", made.open)
    monkeypatch.setattr(can_adapter, "GIVE_UP_S", TIMEOUT_S)
    return made


def carried(folder):
    return [(f.identifier, f.data) for f in RunFolder(folder).frames() if isinstance(f, CanFrame)]


def test_a_short_queue_loses_no_frame_and_keeps_their_order(model, tmp_path):
    model.room, attachment = 10, CanBridge("socketcan:model")
    with session_with(attachment, tmp_path) as session:
        cycle_until(session, lambda: session.rig.now_ns >= 3e9)
    assert model.wire == carried(tmp_path) and len(model.wire) > 30
    assert attachment.summary()["can"]["lost"] == 0


def test_our_own_frames_are_dropped_and_the_benchs_are_not(model, tmp_path):
    model.echoes = True
    with session_with(CanBridge("gs_usb:model"), tmp_path) as session:
        cycle_until(session, lambda: len(model.wire) > 20)
        model.give(*model.wire[0], is_rx=True)
        model.give(0x700, b"", is_rx=False)
        cycle_until(session, lambda: len(session.rig.live_steps) >= 2)
    assert [step.can_frame.id for step in session.rig.live_steps] == [model.wire[0][0], 0x700]


def test_on_socketcan_a_local_program_may_even_repeat_our_frame(model, tmp_path):
    with session_with(CanBridge("socketcan:model"), tmp_path) as session:
        cycle_until(session, lambda: len(model.wire) > 1)
        model.give(*model.wire[0], is_rx=False)
        cycle_until(session, lambda: session.rig.live_steps)
    assert session.rig.live_steps[0].can_frame.id == model.wire[0][0]
    assert model.settings["receive_own_messages"] is False


def test_an_adapter_that_returns_is_opened_again_and_the_loss_counted(model, tmp_path, monkeypatch):
    monkeypatch.setattr(can_adapter, "GIVE_UP_S", 0)
    monkeypatch.setattr(bridge, "REOPEN_S", 0.01)
    attachment = CanBridge("pcan:model")
    model.plugged = False
    with session_with(attachment, tmp_path) as session:
        cycle_until(session, lambda: any("is lost" in line for line in logged(tmp_path)))
        model.plugged = True
        cycle_until(
            session, lambda: model.wire and "the interface is open again" in logged(tmp_path)
        )
    summary = attachment.summary()["can"]
    assert summary["lost"] == len(carried(tmp_path)) - len(model.wire) > 0

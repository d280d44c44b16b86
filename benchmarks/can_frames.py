"""CAN frames to 8 listeners, with arbitration and timing, against python-can's virtual bus."""

from contextlib import ExitStack
from random import Random

import can

from benchmarks.common import Row, in_turns, target, timed
from bus.can.line import CanBus
from bus.timebase import CYCLE_NS

LISTENERS = 8
_random = Random(1)
BURSTS = [[(_random.randrange(0x800), _random.randbytes(8)) for _ in range(50)] for _ in range(200)]
"""All different, so that no cache of frame lengths helps."""
FRAMES = sum(map(len, BURSTS))


def ours() -> None:
    bus, received = CanBus(), 0
    sender, *listeners = (bus.plug(str(number), 0) for number in range(1 + LISTENERS))
    for cycle, burst in enumerate(BURSTS):
        for frame in burst:
            bus.send(cycle * CYCLE_NS, sender, frame)
        bus.play((cycle + 1) * CYCLE_NS)
        for listener in listeners:
            received += sum(1 for _ in listener.received)
            listener.received = []
    assert received == FRAMES * LISTENERS


def virtual() -> None:
    with ExitStack() as stack:
        buses = (can.Bus("benchmark", interface="virtual") for _ in range(1 + LISTENERS))
        (sender, *listeners), received = map(stack.enter_context, buses), 0
        for burst in BURSTS:
            for identifier, data in burst:
                sender.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))
            received += sum(listener.recv(0) is not None for listener in listeners for _ in burst)
    assert received == FRAMES * LISTENERS


def measure() -> list[Row]:
    ours_s, virtual_s = in_turns(lambda: timed(ours), lambda: timed(virtual))
    rates = f"{FRAMES / ours_s:,.0f} and {FRAMES / virtual_s:,.0f} frames a second"
    return [
        (
            "CAN frames to 8 listeners, against python-can's virtual bus",
            f"{virtual_s / ours_s:.1f} times ({rates})",
            target("5 times", virtual_s / ours_s >= 5),
        )
    ]

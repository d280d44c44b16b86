"""Blocks that differ from ours within what the sources allow. `conform` must pass every one."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, Final

from benchmarks.mutants.tunings import tunings
from bus.block import Block, Inbox, Outbox, Setup
from bus.rs485 import ports
from bus.timebase import MS
from bus.wiring.units import UNITS
from orchestrator.hosts.kit import stock_block

Change = Callable[[Any, Inbox, Outbox], None]
RENEWAL_NS: Final = 500 * MS
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)


def changed(kind: str, start: Callable[[], Change]) -> type[Block]:
    """Our block, with each outbox passed through a change that is made anew at power-on."""

    class Changed(stock_block(kind)):  # type: ignore[misc]
        def __init__(self, setup: Setup) -> None:
            super().__init__(setup)
            self._change = start()

        def step(self, inbox: Inbox, out: Outbox) -> None:
            super().step(inbox, out)
            self._change(self, inbox, out)

    return Changed


def _a_cycle_later(*members: str) -> Callable[[], Change]:
    def start() -> Change:
        held = Outbox(0)

        def change(block: Any, inbox: Inbox, out: Outbox) -> None:
            # A wake-up that only sends what was held must not shift the block's own.
            if held.wake_ns > inbox.now_ns:
                out.wake_ns = held.wake_ns
            held.wake_ns = out.wake_ns
            for member in members:
                mine = getattr(out, member)
                setattr(out, member, getattr(held, member))
                setattr(held, member, mine)
            if held.can or held.levels:
                out.wake_ns = inbox.now_ns + 100 * MS

        return change

    return start


def _in_another_order(block: Any, inbox: Inbox, out: Outbox) -> None:
    """Those of one identifier, or for one device, keep their order."""
    out.can.sort(key=lambda frame: -frame[0])
    if out.polls:
        out.polls = sorted(out.polls, key=lambda poll: -(poll[0] >> 4))


def _slow_speed_word() -> Change:
    """The maker's: renewed every 0.5 s, and then 0.7 s old on average."""
    words: deque[int] = deque([0], maxlen=6)
    shown = [0]

    def change(block: Any, inbox: Inbox, out: Outbox) -> None:
        if block.in_service:
            return
        words.append(out.registers.get(_SPEED, words[-1]))
        if inbox.now_ns % RENEWAL_NS == 0:
            shown[0] = words[0]
        out.registers[_SPEED] = shown[0]

    return change


def _reading_high(by: float, *messages: type[Any]) -> Callable[[], Change]:
    def change(block: Any, inbox: Inbox, out: Outbox) -> None:
        for register, word in () if block.in_service else list(out.registers.items()):
            message = ports.decode(register, word)
            if type(message) in messages and message[0]:
                higher = message._make((message[0] + by, *message[1:]))
                out.registers[register] = ports.encode(register >> 4, higher)[1]

    return lambda: change


def variants(kind: str) -> Iterator[tuple[str, type[Block]]]:
    yield from tunings(kind)
    if UNITS[kind].on_can:
        yield "frames in another order", changed(kind, lambda: _in_another_order)
    if kind == "bs_sn":
        yield "frames a cycle later", changed(kind, _a_cycle_later("can"))
    else:
        later = _a_cycle_later("can", "levels", "registers", "odometer", "events")
        yield "every output a cycle later", changed(kind, later)
    if kind == "bs_dps":
        yield "a speed word renewed every 0.5 s", changed(kind, _slow_speed_word)
        yield "0.4 km/h high", changed(kind, _reading_high(0.4, ports.DpsSpeed))
    elif kind == "pu":
        yield "0.01 MPa high", changed(kind, _reading_high(0.01, ports.PuPressure))
    elif kind == "dd_i":
        pressures = ports.DdMainReservoir, ports.DdBrakePipe, ports.DdCylinder
        yield "0.005 MPa high", changed(kind, _reading_high(0.005, *pressures))

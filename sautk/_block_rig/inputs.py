"""What a test can do to its one block: set wires, and send words and frames."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from operator import methodcaller
from typing import Any, Final

from bus.additions import Additions
from bus.can.frame import EXTENDED, Frame
from bus.rs485.characters import Chars
from bus.text import tr
from bus.timebase import MS, to_ns
from bus.wiring.units import Fitting
from bus.wiring.wires import WIRES
from orchestrator.engine.alone.line import PlayedSlaves
from orchestrator.engine.alone.rig import Alone
from orchestrator.engine.alone.wires import SOURCES
from orchestrator.errors import InputError
from orchestrator.options import Options
from orchestrator.rack.clock import Phase
from sautk._block_rig import messages
from sautk._live import span_ns
from sautk._reading import (
    PORTS,
    read_message,
    register_of,
    require_known,
)

SHORTEST_PERIOD_S: Final = 0.001

__tracebackhide__ = methodcaller("errisinstance", InputError)


def delay_ns(seconds: float) -> int:
    span_ns(seconds)
    return to_ns(seconds)


class Inputs:
    """Each method checks what it is given at once, and plans it for its time."""

    block: str
    _rig: Alone
    _fitting: Fitting
    _options: Options
    _additions: Additions
    _addresses: list[int]
    _ended: bool

    def set(self, *, after_s: float = 0, **wires: Any) -> None:
        """Set input wires. Also `power`, BS-DPS's `speed_kmh`, and DKSV-M's rail `code`."""
        inputs, actions = self._fitting.unit.inputs, []
        valid = [*inputs, "power", *(source for source, pin in SOURCES.items() if pin in inputs)]
        for name, value in wires.items():
            self._require_input(name, valid)
            actions.append(self._rig.wires.setting(name, value))
        for action in actions:
            self._plan(None, action, after_s, None, Phase.ACT)

    def pulse(
        self, wire: str, /, *values: Any, after_s: float = 0, every_s: float | None = None
    ) -> None:
        """Put one item on an edge wire. `values` are those that follow its times."""
        self._require_input(wire, self._fitting.unit.inputs)
        if not WIRES[wire].times:
            raise InputError(tr("the wire {name} holds a level; use `set`", name=wire))
        self._plan(wire, self._rig.wires.pulsing(wire, values), after_s, every_s, Phase.ACT)

    def send(
        self,
        name: str,
        address: int | None = None,
        /,
        *,
        after_s: float = 0,
        every_s: float | None = None,
        **fields: Any,
    ) -> None:
        """Send a word or a frame, once or `every_s`. Fields that are left out are 0.

        To BS-SN a word is a slave's answer, and stays in its port until it is changed or stopped.
        """
        name = self._message(name)
        if name not in PORTS:
            self._send_frame(messages.frame_of(name, fields), after_s, every_s)
            return
        if "address" not in PORTS[name].layout.message._fields:
            address = fields.pop("address", address)
        register = register_of(name, address, self._addresses)
        chars = messages.word_of(name, register, fields, self._fitting)
        self._send_characters(("line", register), chars, after_s, every_s)

    def send_frame(
        self,
        identifier: int,
        data: bytes | str = b"",
        *,
        extended: bool = False,
        after_s: float = 0,
        every_s: float | None = None,
    ) -> None:
        """Send any CAN frame, such as one of a wrong length. `data` is bytes or hexadecimal."""
        self._send_frame(messages.raw_frame(identifier, data, extended), after_s, every_s)

    def send_characters(
        self, chars: Iterable[int], *, after_s: float = 0, every_s: float | None = None
    ) -> None:
        """Send any nine-bit characters. To BS-SN they take the place of one transaction."""
        self._send_characters(
            "characters", messages.raw_characters(chars, self._fitting), after_s, every_s
        )

    def stop(
        self, name: str | int | None = None, address: int | None = None, *, after_s: float = 0
    ) -> None:
        """Stop a repeated message or CAN identifier, an edge wire, or a port that BS-SN reads.

        With no name, stop all that the test is repeating.
        """
        rig = self._rig
        actions: list[Callable[[], None]] = []
        if name is None:
            actions.append(rig.stop_all)
        elif isinstance(name, int):
            actions += [partial(rig.stop, ("can", name | flag)) for flag in (0, EXTENDED)]
        elif name in self._fitting.unit.inputs and WIRES[name].times:
            actions += [partial(rig.stop, name), partial(rig.wires.stop, name)]
        elif (name := self._message(name)) in PORTS:
            register = register_of(name, address, self._addresses)
            actions.append(partial(rig.stop, ("line", register)))
            if isinstance(rig.line, PlayedSlaves):
                actions.append(partial(rig.line.silence, register))
        else:
            actions.append(partial(rig.stop, ("can", messages.frame_of(name, {})[0])))
        for action in actions:
            self._plan(None, action, after_s, None, Phase.ACT)

    def _require_input(self, name: str, valid: Iterable[str]) -> None:
        if name in self._fitting.unit.outputs:
            raise InputError(
                tr("{block} drives {name} itself; read `levels`", block=self.block, name=name)
            )
        require_known(tr("{block} has no input {name}; {hint}"), name, valid, block=self.block)

    def _message(self, name: str) -> str:
        self._additions.use()
        return read_message(name)

    def _require_running(self) -> None:
        self._additions.use()
        if self._ended:
            raise InputError(tr("the run has ended"))

    def _send_frame(self, frame: Frame, after_s: float, every_s: float | None) -> None:
        if not (self._fitting.unit.on_can or self._options.own_blocks):
            raise InputError(tr("{block} is not on CAN", block=self.block))
        self._plan(
            ("can", frame[0]), partial(self._rig.send, frame), after_s, every_s, Phase.SAMPLE
        )

    def _send_characters(
        self, key: Hashable, chars: Chars, after_s: float, every_s: float | None
    ) -> None:
        phase = Phase.ACT if self._fitting.unit.master else Phase.SAMPLE
        self._plan(key, partial(self._rig.line.send, chars), after_s, every_s, phase)

    def _plan(
        self,
        key: Hashable,
        action: Callable[[], None],
        after_s: float,
        every_s: float | None,
        phase: Phase,
    ) -> None:
        self._require_running()
        every_ns = 0 if every_s is None else delay_ns(every_s)
        if every_s is not None and every_ns < MS:
            raise InputError(tr("the shortest period is {least} s", least=SHORTEST_PERIOD_S))
        self._rig.plan(action, self._rig.now_ns + delay_ns(after_s), phase, key, every_ns)

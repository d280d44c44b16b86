"""One block, which a test surrounds."""

import warnings
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import Any, Final, Self

from bus.can.frame import EXTENDED, Frame
from bus.rs485.characters import Chars
from bus.text import tr
from bus.timebase import CYCLE_NS, MS, SECOND, to_ns
from bus.wiring.units import fitting_of
from bus.wiring.wires import WIRES
from orchestrator.engine.alone.line import PlayedSlaves
from orchestrator.engine.alone.rig import Alone
from orchestrator.engine.alone.wires import SOURCES
from orchestrator.engine.emulator import BATCH_NS
from orchestrator.errors import InputError
from orchestrator.hosts.arguments import read_block
from orchestrator.hosts.choice import check_options, implementations, make_host
from orchestrator.rack.clock import Phase
from orchestrator.rack.depot import fitted
from orchestrator.recording.batch import MAX_DURATION_S, Batch, Collector, Observer
from orchestrator.recording.trace import CanFrame, Digest, LineFrame
from orchestrator.rules.alone import BlockJudgement
from orchestrator.rules.rule import BROKEN
from sautk import _waits
from sautk._api import Result, prepare
from sautk._block_rig import messages, playback
from sautk._decode.meaning import Decoder, Record
from sautk._live import DEFAULT_WAIT_S, span_ns
from sautk._options import FilePath, FilePaths, read_options
from sautk._reading import (
    PORTS,
    Fields,
    Latest,
    Levels,
    read_message,
    register_of,
    require_event,
    require_known,
)

KEPT_FRAMES: Final = 200_000
SHORTEST_PERIOD_S: Final = 0.001

__tracebackhide__ = methodcaller("errisinstance", (TimeoutError, InputError))
"""For these, pytest shows the line of the user's test and none of this module."""


class _Traffic(Observer):
    """The latest frames, each decoded when it is first asked for."""

    def __init__(self) -> None:
        self._decoder = Decoder()
        self._waiting: deque[LineFrame | CanFrame] = deque(maxlen=KEPT_FRAMES)
        self._records: deque[Record] = deque(maxlen=KEPT_FRAMES)

    def observe(self, batch: Batch) -> None:
        self._waiting += _waits.frames_of(batch)

    def records(self) -> Iterable[Record]:
        self._records += map(self._decoder.record, self._waiting)
        self._waiting.clear()
        return self._records


def _by_block(block: str, given: Any) -> Any:
    return given if given is None or isinstance(given, Mapping) else {block: given}


def _locomotive(block: str, given: Any) -> Any:
    """One that has this block."""
    if not (given is None or isinstance(given, Mapping)):
        return given
    fitting = fitting_of(block)
    needed = {"cabs": fitting.cab, "pm6": fitting.unit.kind == "pm6"}
    return {**needed, **(given or {})}


class BlockRig:
    """One block with nothing around it, in virtual time. Use it in a `with` block, or `finish` it.

    `replace`, `launch` and `firmware` take the block's class, command or image, or a mapping from
    its name. `locomotive` and `route` are a scenario's, and decide what the block's memory holds.
    With `add`, a class, the block is a further node on CAN, of any name.
    The other arguments and the errors are those of `sautk.Rig`.
    """

    def __init__(
        self,
        block: str,
        *,
        mode: str = "inprocess",
        seed: int | None = None,
        replace: Any = None,
        launch: Any = None,
        firmware: Any = None,
        board: FilePath | None = None,
        waive: FilePath | None = None,
        rules: FilePaths = None,
        dbc: FilePaths = None,
        add: Any = None,
        locomotive: Mapping[str, Any] | FilePath | None = None,
        route: Mapping[str, Any] | FilePath | None = None,
    ) -> None:
        self.block = name = str(block) if add else read_block("BlockRig", str(block))
        keys = {"locomotive": _locomotive(name, locomotive)} | ({"route": route} if route else {})
        self._scenario = scenario = prepare({"duration_s": MAX_DURATION_S, **keys}, seed)
        self._options = options = read_options(
            mode=mode,
            replace=_by_block(name, replace),
            launch=_by_block(name, launch),
            firmware=_by_block(name, firmware),
            board=board,
            waive=waive,
            rules=rules,
            dbc=dbc,
            add=_by_block(name, add),
            only=name,
        )
        if add and options.add.keys() != {name}:
            raise InputError(tr("`add` gives the class of the rig's one node, {name}", name=name))
        self._additions = options.additions
        self._fitting = fitting = fitting_of(name)
        if fitting not in fitted(scenario.locomotive):
            raise InputError(tr("{block} is not fitted to this locomotive", block=name))
        check_options(options, scenario.locomotive)
        others = fitted(scenario.locomotive) if fitting.unit.master else [fitting]
        self._addresses = [address for each in others for address in each.addresses]
        self._judgement = BlockJudgement(scenario, fitting.unit.kind, options.rule_files)
        self._kept, self._digest, self._traffic = Collector(), Digest(), _Traffic()
        self._observers = [self._judgement, self._kept, self._digest, self._traffic]
        self._result: Result | None = None
        self._ended = self._failed = False
        with ExitStack() as stack:
            host = make_host(options)
            stack.callback(host.close)
            self._rig = rig = Alone(fitting, scenario, host, self._observers)
            host.launch({name: implementations(scenario.locomotive, options)[name]})
            self._stack = stack.pop_all()
        self._latest = Latest(rig.rack)
        self._observers.append(self._latest)
        wiring = rig.slot.pins.wiring | rig.slot.outputs
        self.levels = Levels(rig.rack.harness, wiring)
        """The block's input and output wires, by name."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._end()

    @property
    def t_s(self) -> float:
        """The virtual time."""
        return self._rig.now_ns / SECOND

    @property
    def diagnostics(self) -> list[str]:
        """The codes that the block has raised and not cleared."""
        return self._rig.timeline.active_codes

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

    def advance(self, seconds: float) -> None:
        """Let this much time pass, rounded up to a tenth of a second."""
        self._run_until(self._rig.now_ns + span_ns(seconds))

    def wait_until(
        self, condition: Callable[[Levels], object], /, within_s: float = DEFAULT_WAIT_S
    ) -> float:
        """Run until `condition(levels)` is true after a cycle, and return the time."""
        from_s, until_ns = self.t_s, self._rig.now_ns + span_ns(within_s)
        while self._rig.now_ns < until_ns:
            self._run_until(self._rig.now_ns + CYCLE_NS)
            if condition(self.levels):
                return self.t_s
        raise TimeoutError(
            tr("waited from {start:g} s to {end:g} s for the condition", start=from_s, end=self.t_s)
        )

    def read(self, name: str, address: int | None = None) -> Fields | None:
        """The fields of the last such word or frame. None if there was none, or no reply."""
        return self._latest.read(name, address, self._addresses)

    def frames(self, name: str | None = None, *, since_s: float = 0) -> list[Record]:
        """What both buses have carried, as `sautk decode --json` gives it."""
        name = name and self._message(name)
        records = self._traffic.records()
        return [r for r in records if r["t_s"] >= since_s and name in (None, r["name"])]

    def events(self, kind: str | None = None, *, since_s: float = 0) -> list[Fields]:
        """The block's events, as in events.jsonl."""
        if kind is not None:
            require_event(kind)
        return [e for e in self._kept.events if e["t_s"] >= since_s and kind in (None, e["kind"])]

    def play(
        self,
        capture: FilePath,
        *,
        tolerance_s: float = 0.2,
        ignore: str | Iterable[str] = (),
        channel: str | None = None,
    ) -> list[playback.Difference]:
        """Send what the block heard in a capture, with its timing, and compare the answers.

        `ignore` names messages, or `MESSAGE.field`s, that may differ.
        """
        self._require_running()
        played = playback.Playback(self._rig, self._run_until, _delay_ns(tolerance_s), ignore)
        self._observers.append(played)
        try:
            return played.play(Path(capture), channel, partial(warnings.warn, stacklevel=2))
        finally:
            self._observers.remove(played)

    def finish(self) -> Result:
        """End the run, if it has not ended, and judge it by the block's rules and the user's."""
        if self._result is None:
            if not (self._ended or self._rig.now_ns):
                self._run_until(CYCLE_NS)
            self._end()
            rules = self._judgement.conclude(self._options.waivers)
            fails = self._failed or any(rule["outcome"] == BROKEN for rule in rules)
            run = "fail" if fails else "pass", self._scenario.seed, self._digest.hexdigest()
            self._result = Result(*run, self.diagnostics, [], [], None, self._kept, rules)
        return self._result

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
        every_ns = 0 if every_s is None else _delay_ns(every_s)
        if every_s is not None and every_ns < MS:
            raise InputError(tr("the shortest period is {least} s", least=SHORTEST_PERIOD_S))
        self._rig.plan(action, self._rig.now_ns + _delay_ns(after_s), phase, key, every_ns)

    def _run_until(self, until_ns: int) -> None:
        self._require_running()
        rig = self._rig
        try:
            while rig.now_ns < until_ns:
                rig.cycle()
                if rig.now_ns % BATCH_NS == 0 or rig.now_ns >= until_ns:
                    rig.flush()
        except BaseException:
            self._failed = True
            self._end()
            raise

    def _end(self) -> None:
        self._ended = True
        self._stack.close()


def _delay_ns(seconds: float) -> int:
    span_ns(seconds)
    return to_ns(seconds)

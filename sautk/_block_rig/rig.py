"""One block, which a test surrounds."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import Any, Final, Self

from bus.text import tr
from bus.timebase import CYCLE_NS, SECOND
from bus.wiring.units import fitting_of
from orchestrator.engine.alone.rig import Alone
from orchestrator.engine.emulator import BATCH_NS
from orchestrator.errors import InputError
from orchestrator.hosts.arguments import read_block
from orchestrator.hosts.choice import check_options, implementations, make_host
from orchestrator.rack.depot import fitted
from orchestrator.recording.batch import MAX_DURATION_S, Batch, Collector, Observer
from orchestrator.recording.trace import CanFrame, Digest, LineFrame
from orchestrator.rules.alone import BlockJudgement
from orchestrator.rules.rule import BROKEN
from sautk import _waits
from sautk._api import Result, prepare
from sautk._block_rig import playback
from sautk._block_rig.inputs import Inputs, delay_ns
from sautk._decode.meaning import Decoder, Record
from sautk._live import DEFAULT_WAIT_S, span_ns
from sautk._options import FilePath, FilePaths, read_options
from sautk._reading import (
    Fields,
    Latest,
    Levels,
    require_event,
)

KEPT_FRAMES: Final = 200_000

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


class BlockRig(Inputs):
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
        self._additions.use()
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
        played = playback.Playback(self._rig, self._run_until, delay_ns(tolerance_s), ignore)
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

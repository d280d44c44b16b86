"""A rig that a program drives a cycle at a time.

Whatever takes time is written once, as a generator that yields after each cycle. `Rig` runs it to
its end; `Rig.aio` lets the event loop run at each yield.
"""

import asyncio
from collections.abc import Callable, Generator, Mapping
from contextlib import ExitStack
from operator import methodcaller
from os import PathLike
from pathlib import Path
from typing import Any, Final, Self, TypeVar

from bus.text import tr
from bus.timebase import SECOND, next_cycle_ns, to_ns
from orchestrator.errors import InputError
from orchestrator.files.document import Document
from orchestrator.hosts.choice import check_options
from orchestrator.names import read_code
from orchestrator.recording.batch import MAX_DURATION_S, Batch, Collector, Observer
from orchestrator.recording.folder import occupy
from orchestrator.session import Session
from railway.user_input.schema import Misplaced
from sautk import _waits
from sautk._api import Result, ScenarioSource, prepare, result_of
from sautk._decode.meaning import Decoder
from sautk._options import FilePath, FilePaths, read_options
from sautk._reading import (
    Edges,
    Fields,
    Latest,
    Levels,
    require_known,
)

DEFAULT_DURATION_S: Final = 86_400
DEFAULT_WAIT_S: Final = 10.0

__tracebackhide__ = methodcaller("errisinstance", (TimeoutError, InputError))
"""For these, pytest shows the line of the user's test and none of this module."""

T = TypeVar("T")
Cycles = Generator[None, None, T]


def span_ns(seconds: float) -> int:
    if not (isinstance(seconds, int | float) and 0 <= seconds <= MAX_DURATION_S):
        raise InputError(f"expected a time from 0 to {MAX_DURATION_S} s, found {seconds!r}")
    return next_cycle_ns(to_ns(seconds))


class _Driver(Observer):
    """Runs the cycles, and shows each to every wait that is under way."""

    session: Session

    def __init__(self, on_failure: Callable[[BaseException], None]) -> None:
        self.ended = False
        self._on_failure = on_failure
        self._decoder = Decoder()
        self._batches: list[Batch] = []
        self._found: dict[_waits.Watch, _waits.Found] = {}

    def observe(self, batch: Batch) -> None:
        self._batches.append(batch)

    def for_frame(self, name: str, signals: Fields) -> _waits.Watch:
        self.session.additions.use()
        return _waits.for_frame(name, signals)

    def require_cycle_at(self, time_ns: int) -> None:
        if self.ended:
            raise InputError("the run has ended")
        if time_ns > self.session.rig.end_ns:
            raise InputError(f"the scenario ends at {self.session.rig.end_ns / SECOND:g} s")

    def advance(self, seconds: float) -> Cycles[None]:
        rig = self.session.rig
        until_ns = rig.now_ns + span_ns(seconds)
        self.require_cycle_at(until_ns)
        while rig.next_cycle_ns <= until_ns:
            self._cycle()
            yield

    def wait(self, watch: _waits.Watch, within_s: float) -> Cycles[Fields]:
        rig = self.session.rig
        from_ns, until_ns = rig.now_ns, min(rig.now_ns + span_ns(within_s), rig.end_ns)
        self.require_cycle_at(from_ns)
        self._found[watch] = None
        try:
            while (found := self._found[watch]) is None:
                if rig.next_cycle_ns > until_ns:
                    codes = ", ".join(rig.timeline.active_codes) or "none"
                    span = f"from {from_ns / SECOND:g} s to {until_ns / SECOND:g} s"
                    raise TimeoutError(f"waited {span} for {watch.what}; active codes: {codes}")
                self._cycle()
                yield
        finally:
            del self._found[watch]
        return found

    def wait_for_code(self, code: str, within_s: float, active: bool) -> Cycles[None]:
        try:
            code = read_code(code)
        except ValueError as error:
            raise InputError(str(error)) from None
        timeline = self.session.rig.timeline

        def holds(_: object = None) -> bool:
            return (code in timeline.active_codes) == active

        if not holds():
            what = f"{code} to {'appear' if active else 'clear'}"
            yield from self.wait(_waits.for_sample(what, holds), within_s)

    def _cycle(self) -> None:
        self.require_cycle_at(self.session.rig.next_cycle_ns)
        try:
            self.session.cycle()
        except BaseException as error:
            self._on_failure(error)
            raise
        batches, self._batches = self._batches, []
        for batch in batches:
            records = [self._decoder.record(frame) for frame in _waits.frames_of(batch)]
            for watch, found in self._found.items():
                self._found[watch] = found or watch.look(batch, records)


def _run(cycles: Cycles[T]) -> T:
    try:
        while True:
            next(cycles)
    except StopIteration as end:
        result: T = end.value
        return result


async def _run_yielding(cycles: Cycles[T]) -> T:
    try:
        while True:
            next(cycles)
            await asyncio.sleep(0)
    except StopIteration as end:
        result: T = end.value
        return result
    finally:
        cycles.close()


class Rig:
    """A running rig, in virtual time. Use it in a `with` block, or call `finish`.

    `scenario` is a path, a bundled name or a mapping of its keys; a mapping needs no `duration_s`.
    With `out`, the run folder is written there, and it replays with every step given here.
    The other arguments are those of `sautk.run`.
    Wrong arguments raise InputError, a wait that runs out TimeoutError, a failed rig RigError.
    """

    def __init__(
        self,
        scenario: ScenarioSource | None = None,
        *,
        mode: str = "inprocess",
        seed: int | None = None,
        out: str | PathLike[str] | None = None,
        replace: Mapping[str, str | type] | None = None,
        launch: Mapping[str, str] | None = None,
        firmware: Mapping[str, FilePath] | None = None,
        board: FilePath | None = None,
        waive: FilePath | None = None,
        rules: FilePaths = None,
        dbc: FilePaths = None,
        add: Mapping[str, str | type] | None = None,
        strict: bool = False,
    ) -> None:
        if scenario is None or isinstance(scenario, Mapping):
            scenario = {"duration_s": DEFAULT_DURATION_S, **(scenario or {})}
        options = read_options(
            mode=mode,
            replace=replace,
            launch=launch,
            firmware=firmware,
            board=board,
            waive=waive,
            rules=rules,
            dbc=dbc,
            add=add,
            source=scenario,
            strict=strict,
        )
        loaded = prepare(scenario, seed)
        check_options(options, loaded.locomotive)
        self._kept, self._driver = Collector(), _Driver(self._end)
        with ExitStack() as stack:
            folder = (
                None if out is None else stack.enter_context(occupy(Path(out), "run", loaded.name))
            )
            observers = [self._driver] if folder else [self._driver, self._kept]
            self._session = stack.enter_context(Session(loaded, options, folder, observers))
            self._stack = stack.pop_all()
        self._driver.session = self._session
        rack = self._session.rig.rack
        self._latest, self._edges = Latest(rack), Edges(rack.harness)
        self._session.rig.observers += [self._latest, self._edges]
        self._levels = Levels(rack.harness, {wire: wire for wire in rack.harness.levels})
        self.aio = AsyncWaits(self._driver)
        """`advance` and the waits as coroutines, which let other tasks run between cycles."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._end(None)

    @property
    def t_s(self) -> float:
        """The virtual time."""
        return self._session.rig.now_ns / SECOND

    @property
    def sample(self) -> Fields:
        """The latest row of samples.csv, with None for a blank. Reading it powers the rig on."""
        if self._session.rig.sample is None:
            self.advance(0)
        sample = self._session.rig.sample
        return sample._asdict() if sample else {}

    @property
    def diagnostics(self) -> list[str]:
        """The codes that are active now."""
        return self._session.rig.timeline.active_codes

    @property
    def levels(self) -> Mapping[str, Any]:
        """Every level wire, by name, as its readers see it. Reading it powers the rig on."""
        if self._session.rig.sample is None:
            self.advance(0)
        return self._levels

    def edges(self, wire: str) -> list[tuple[Any, ...]]:
        """The last thousand items of an edge wire, each beginning with its time in nanoseconds."""
        require_known(tr("unknown edge wire {name}; {hint}"), wire, self._edges.kept)
        return list(self._edges.kept[wire])

    def read(self, name: str, address: int | None = None) -> Fields | None:
        """The fields of the last such word or frame. None if there was none, or no reply."""
        slots = self._session.rig.rack.slots.values()
        return self._latest.read(name, address, (a for s in slots for a in s.fitting.addresses))

    def step(self, **action: Any) -> None:
        """Take a scenario's step, given without its trigger, in the next cycle."""
        self._driver.require_cycle_at(self._session.rig.next_cycle_ns)
        if action.keys() & {"at_s", "at_m"}:
            raise InputError("a live step has no trigger; advance the rig to its time")
        self._session.additions.use()
        try:
            self._session.rig.act(action)
        except Misplaced as error:
            raise Document("step").error(error.location, str(error)) from None

    def press(self, *buttons: str, for_s: float | None = None) -> None:
        """Press buttons, in order and together, for 0.5 s unless `for_s` says otherwise."""
        self.step(press=buttons, for_s=for_s)

    def inject(self, fault: str, /, *, for_s: float | None = None, **parameters: Any) -> None:
        """Start a fault. `parameters` are those under a step's `with`."""
        self.step(inject=fault, for_s=for_s, **{"with": parameters})

    def clear(self, fault: str, /, **parameters: Any) -> None:
        """End every fault of this name, or only the one with these parameters."""
        self.step(clear=fault, **{"with": parameters or None})

    def advance(self, seconds: float) -> None:
        """Let this much time pass, rounded up to a tenth of a second."""
        _run(self._driver.advance(seconds))

    def wait_for_code(
        self, code: str, /, within_s: float = DEFAULT_WAIT_S, *, active: bool = True
    ) -> None:
        """Run until a diagnostic code is active, or until it is not. It may be so already."""
        _run(self._driver.wait_for_code(code, within_s, active))

    def wait_for_frame(
        self, name: str, /, within_s: float = DEFAULT_WAIT_S, **signals: Any
    ) -> Fields:
        """Run until a message with these signals passes; returns it as `decode --json` would."""
        return _run(self._driver.wait(self._driver.for_frame(name, signals), within_s))

    def wait_for_event(
        self, kind: str, /, within_s: float = DEFAULT_WAIT_S, **fields: Any
    ) -> Fields:
        """Run until an event with these fields happens; returns it as in events.jsonl."""
        return _run(self._driver.wait(_waits.for_event(kind, fields), within_s))

    def wait_until(
        self, condition: Callable[[Fields], object], /, within_s: float = DEFAULT_WAIT_S
    ) -> Fields:
        """Run until a new sample meets the condition; returns that sample."""
        return _run(self._driver.wait(_waits.for_sample("the condition", condition), within_s))

    def finish(self) -> Result:
        """End the run, if it has not ended, and judge it."""
        self._end(None)
        return result_of(self._session.result, self._session.folder, self._kept)

    def _end(self, error: BaseException | None) -> None:
        self._driver.ended = True
        self._stack.__exit__(type(error) if error else None, error, None)


class AsyncWaits:
    """Rig's methods of the same names, as coroutines. Several may be under way at once."""

    def __init__(self, driver: _Driver) -> None:
        self._driver = driver

    async def advance(self, seconds: float) -> None:
        await _run_yielding(self._driver.advance(seconds))

    async def wait_for_code(
        self, code: str, /, within_s: float = DEFAULT_WAIT_S, *, active: bool = True
    ) -> None:
        await _run_yielding(self._driver.wait_for_code(code, within_s, active))

    async def wait_for_frame(
        self, name: str, /, within_s: float = DEFAULT_WAIT_S, **signals: Any
    ) -> Fields:
        return await self._wait(self._driver.for_frame(name, signals), within_s)

    async def wait_for_event(
        self, kind: str, /, within_s: float = DEFAULT_WAIT_S, **fields: Any
    ) -> Fields:
        return await self._wait(_waits.for_event(kind, fields), within_s)

    async def wait_until(
        self, condition: Callable[[Fields], object], /, within_s: float = DEFAULT_WAIT_S
    ) -> Fields:
        return await self._wait(_waits.for_sample("the condition", condition), within_s)

    async def _wait(self, watch: _waits.Watch, within_s: float) -> Fields:
        return await _run_yielding(self._driver.wait(watch, within_s))

"""One run from start to result: its host, its folder, its checks and its log."""

from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import Any, Final, Self

from bus.compiled import BUILD
from bus.text import tr
from bus.timebase import SECOND
from orchestrator.engine.emulator import Emulator
from orchestrator.engine.pacing import BEHIND_S, Pacer
from orchestrator.errors import RigError
from orchestrator.harm.blame import untried
from orchestrator.harm.meter import HarmMeter
from orchestrator.harm.replay import blamed
from orchestrator.hosts.choice import implementations, make_host
from orchestrator.options import Options
from orchestrator.recording import writer
from orchestrator.recording.batch import Batch, Observer
from orchestrator.recording.folder import write_json, write_whole
from orchestrator.recording.kept import keep
from orchestrator.recording.trace import Digest
from orchestrator.rules.judgement import Judgement, failed
from orchestrator.rules.scene import Watcher
from orchestrator.scenario.loader import dump_scenario
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step

RESULT_FORMAT: Final = 1


class Attachment(Observer):
    """Joins a run to something outside it, such as a bench or a broker.

    It sees each cycle's record, and gives its inputs through `rig.act`, so the run replays.
    """

    def start(self, session: "Session") -> None:
        """Called before the first cycle."""

    def observe(self, batch: Batch) -> None:
        pass

    def before_cycle(self, rig: Emulator) -> None:
        pass

    def summary(self) -> dict[str, Any]:
        """Its entries in the result's `bridges`."""
        return {}

    def close(self) -> None:
        """Called however the run ends, even if `start` was not."""


class Session(Observer):
    """Enter it, advance its `rig` or `play` it, and read `result` once it has been left.

    However it is left, every process is ended and the folder keeps all that was recorded.
    """

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        folder: Path | None = None,
        observers: Sequence[Observer] = (),
        only: Collection[str] | None = None,
        watcher: Watcher | None = None,
    ) -> None:
        """`folder` has been claimed already; without one, nothing is written. `only` names kinds
        of block: the contracts of the others are then left out."""
        self.scenario, self.options, self.folder = scenario, options, folder
        self.additions = options.additions
        self.additions.use()
        self.result: dict[str, Any] = {}
        self._digest = Digest()
        self._judgement = Judgement(scenario, only, options.rule_files, watcher)
        self._meter = HarmMeter(scenario)
        self.beat: Callable[[], None] = lambda: None
        """Called often while the run is played again to find the cause of a harm."""
        self._observers = [self._digest, self._meter, self._judgement, *observers]
        self._attachments = [each for each in observers if isinstance(each, Attachment)]
        self._stack = ExitStack()
        self._pacer: Pacer | None = None
        self._log: Any = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            for attachment in self._attachments:
                stack.callback(attachment.close)
            self._host = make_host(self.options)
            self._hosting = stack.enter_context(ExitStack())
            self._hosting.callback(self._host.close)
            self.rig = Emulator(self.scenario, self._host, self._observers)
            stack.push(self._conclude)
            try:
                self._host.launch(implementations(self.scenario.locomotive, self.options))
            finally:
                self._open_folder()
            for attachment in self._attachments:
                attachment.start(self)
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._stack.__exit__(kind, error, traceback)

    def _open_folder(self) -> None:
        if self.folder is None:
            return
        from orchestrator.recording.log import RunLog

        self._writer = writer.RunWriter(self.folder)
        self._log = RunLog(self.folder / writer.LOG, self.options.log_level)
        self.rig.observers[:0] = [self._writer, self]
        write_whole(self.folder / writer.SCENARIO, dump_scenario(self.scenario).encode())
        keep(self.folder, self.additions)
        for name, pid in self._host.pids().items():
            self.log("info", "launched", block=name, pid=pid)

    def log(self, level: str, message: str, block: str = "orchestrator", **fields: Any) -> None:
        if self._log:
            fields.setdefault("t_s", self.rig.now_ns / SECOND)
            getattr(self._log.logger, level)(message, block=block, **fields)

    def observe(self, batch: Batch) -> None:
        for event in batch.events:
            fields = {key: value for key, value in event.items() if key not in ("kind", "source")}
            if "block" in fields:
                fields["peer"] = fields.pop("block")
            self.log("debug", event["kind"], event.get("source", "orchestrator"), **fields)

    def add_steps(self, steps: Sequence[Step]) -> None:
        """Go on as if the scenario had ended with these steps, none of which is due yet."""
        longer = self.scenario.model_copy(update={"steps": (*self.scenario.steps, *steps)})
        self.scenario = self.rig.scenario = longer
        self.rig.script.extend(steps)

    def play(self) -> None:
        """Run the scenario to its end."""
        rig = self.rig
        if not (self.options.realtime or self._attachments):
            rig.advance(rig.end_ns)
            return
        self.cycle()
        self._pacer = Pacer() if self.options.realtime else None
        behind = False
        while not rig.over:
            try:
                lateness_s = self._pacer.wait(rig.next_cycle_ns) if self._pacer else 0.0
            except KeyboardInterrupt:
                # Between cycles the run can end properly, so that its folder replays exactly.
                rig.finish()
                raise
            if lateness_s > BEHIND_S and not behind:
                self.log("warning", tr("behind real time"), lateness_s=round(lateness_s, 3))
            behind = lateness_s > BEHIND_S
            self.cycle()

    def cycle(self) -> None:
        """Run one cycle, with the attachments' inputs, and hand over its record at once."""
        self.additions.use()
        for attachment in self._attachments:
            attachment.before_cycle(self.rig)
        self.rig.advance(self.rig.next_cycle_ns)
        self.rig.flush()

    def _conclude(
        self, kind: type[BaseException] | None, error: BaseException | None, _: object
    ) -> None:
        self.additions.use()
        try:
            if error is None:
                self.rig.finish()
        except BaseException as late:
            error = late
            raise
        finally:
            # After one failure, a second must not hide the first.
            with suppress(RigError) if error else ExitStack():
                self._record(error)

    def _record(self, error: BaseException | None) -> None:
        try:
            if error:
                with suppress(RigError):
                    self.rig.flush()
            self.result = self._result(error)
            if self.folder and self._log:
                self._write(self.folder)
        finally:
            if self._log:
                self._log.close()
                self._writer.close()

    def _write(self, folder: Path) -> None:
        try:
            write_json(folder / writer.RESULT, self.result)
        except RigError:
            if not self.result["error"]:
                raise
            # A disk that has filled may still have room for the error and the breaches.
            breached = [rule for rule in self.result["rules"] if "evidence" in rule]
            write_json(folder / writer.RESULT, self.result | {"rules": breached})
        played = self.rig.as_played()
        if self.rig.live_steps or (self.rig.over and played.duration_s < self.scenario.duration_s):
            write_whole(folder / writer.SCENARIO, dump_scenario(played).encode())
        if journal := self.rig.rack.slots["bs_sn"].chips.read("journal"):
            write_whole(folder / writer.JOURNAL, journal)
        self.log("info", "ended", verdict=self.result["verdict"], error=self.result["error"])

    def _with_our_blocks(self) -> list[dict[str, Any]]:
        result = run_scenario(self.rig.as_played(), self.options.with_our_blocks)
        self.additions.use()
        return list(result["checks"])

    def _harm(self, cut_short: bool) -> list[dict[str, Any]]:
        harms = self._meter.harms
        if cut_short:
            return [harm.record() | untried(harm).record() for harm in harms]
        if harms:
            # A program of the user's is started again for each replay.
            self._hosting.close()
        return blamed(harms, self.rig, self.options, self.beat)

    def _result(self, error: BaseException | None) -> dict[str, Any]:
        options, not_reached = self.options, self.rig.script.not_reached()
        reference = (
            self._with_our_blocks if options.own_blocks != options.add and not error else None
        )
        blocks = {name: {"pid": pid} for name, pid in self._host.pids().items()}
        harm = self._harm(cut_short=error is not None)
        judged = self._judgement.conclude(harm, self._meter.exposure, options.waivers, reference)
        fails = error is not None or failed(judged) or (options.strict and not_reached)
        return {
            "format": RESULT_FORMAT,
            "name": self.scenario.name,
            "verdict": "fail" if fails else "pass",
            "error": None if error is None else str(error) or "interrupted",
            "seed": self.scenario.seed,
            "mode": self.options.mode,
            "build": BUILD,
            "replace": options.replace,
            "launch": options.launch,
            "firmware": options.firmware,
            "add": options.add,
            "dbc": list(options.dbc),
            "duration_s": self.rig.now_ns / SECOND,
            "trace_sha256": self._digest.hexdigest(),
            "diagnostics": self.rig.timeline.active_codes,
            "blocks": blocks,
            "faults": [injection.record() for injection in self.rig.injector.injections],
            "harm": harm,
            **self._meter.margins(),
            **judged,
            "steps_not_reached": not_reached,
            "bridges": {k: v for each in self._attachments for k, v in each.summary().items()},
            "realtime": self._pacer.summary() if self._pacer else None,
        }


def run_scenario(
    scenario: Scenario,
    options: Options,
    folder: Path | None = None,
    observers: Sequence[Observer] = (),
) -> dict[str, Any]:
    """The content of result.json."""
    with Session(scenario, options, folder, observers) as session:
        session.play()
    return session.result

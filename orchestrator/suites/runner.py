"""Plays one case of a suite, in a worker of the pool or here, and says how its block crashed."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from orchestrator.errors import RigError
from orchestrator.options import Options
from orchestrator.recording.folder import write_json
from orchestrator.recording.writer import RESULT
from orchestrator.scenario.model import Scenario
from orchestrator.session import RESULT_FORMAT, Session
from orchestrator.suites.pool.worker import WorkerLost


def play_case(
    session: Session, tested: Iterable[str], drive: Callable[[Session], object] = Session.play
) -> dict[str, Any]:
    """The result. A block that crashes, hangs or breaks the protocol is its `error`.

    Raises RigError if a `tested` block never starts. A class has started once it is loaded.
    """
    try:
        with session:
            drive(session)
    except RigError:
        if not session.result:
            raise
        slots = session.rig.rack.slots
        programs = (slots.keys() & tested) - session.options.classes.keys()
        if not session.rig.now_ns and any(slots[name].wake_ns < 0 for name in programs):
            raise
    return session.result


def crash_of(lost: WorkerLost) -> str:
    """The `error` of a case whose worker was lost. Raises `lost` if no block is to blame."""
    if not lost.block:
        raise lost
    return str(lost)


def record_loss(folder: Path, scenario: Scenario, options: Options, lost: WorkerLost) -> None:
    """The result.json of a run whose process did not live to write its own. Nothing is judged."""
    head = {"format": RESULT_FORMAT, "name": scenario.name, "verdict": "fail", "error": str(lost)}
    given = {key: getattr(options, key) for key in ("mode", "replace", "launch", "firmware")}
    run = {"seed": scenario.seed, "duration_s": lost.t_s, "trace_sha256": None}
    unknown = ("diagnostics", "faults", "checks", "rules", "steps_not_reached")
    write_json(folder / RESULT, head | given | run | {"blocks": {}} | dict.fromkeys(unknown, ()))

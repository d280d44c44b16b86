"""Plays a run again without some suspects. Only harm is measured, and nothing is recorded."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, Final

from bus.timebase import SECOND, to_ns
from orchestrator.engine.emulator import BATCH_NS, Emulator
from orchestrator.errors import RigError
from orchestrator.harm.blame import Inquiry
from orchestrator.harm.harm import Harm
from orchestrator.harm.meter import HarmMeter
from orchestrator.harm.suspects import TRACTION_IN_WHISTLE, Suspect
from orchestrator.hosts.choice import implementations, make_host
from orchestrator.hosts.keeping import keep_programs
from orchestrator.options import Options
from orchestrator.scenario.model import Scenario

LONGER_S: Final = 300
"""A replay may be behind the run. It goes on while the train may yet do the harm, up to this."""
RESTING_S: Final = 30
BEYOND_M: Final = 50


def blamed(
    harms: Sequence[Harm], rig: Emulator, options: Options, beat: Callable[[], None]
) -> list[dict[str, Any]]:
    """The result's `harm`. A block that someone else starts is played by ours."""
    mode = options.mode if options.classes else "inprocess"
    again = replace(options, mode=mode, external=(), listen=None, keys=None, realtime=False)
    tried = [harm for harm in harms if not harm.excuse]
    faults = ((each.injected_ns / SECOND, each.fault) for each in rig.injector.injections)
    replay = partial(_replay, rig.as_played(), again, tried, beat)
    inquiry = Inquiry(replay, faults, exact=not options.external)
    with keep_programs():
        return [harm.record() | inquiry.blame(harm).record() for harm in harms]


def _replay(
    scenario: Scenario,
    options: Options,
    harms: Sequence[Harm],
    beat: Callable[[], None],
    removed: frozenset[Suspect],
) -> list[Harm] | None:
    for suspect in sorted(removed, key=lambda each: (each.cause, str(each.about))):
        scenario = suspect.remove(scenario)
    until_s = max(harm.until_s for harm in harms)
    scenario = scenario.model_copy(update={"duration_s": until_s + LONGER_S})
    meter = HarmMeter(scenario)
    try:
        with closing(make_host(options)) as host:
            rig = Emulator(scenario, host, [meter])
            rig.world.shuts_off_at_whistle = TRACTION_IN_WHISTLE in removed
            host.launch(implementations(scenario.locomotive, options))
            _play(rig, to_ns(until_s), max(abs(harm.until_m) for harm in harms) + BEYOND_M, beat)
    except RigError:
        return None
    return meter.harms


def _play(rig: Emulator, until_ns: int, beyond_m: float, beat: Callable[[], None]) -> None:
    moved_ns = 0
    while not rig.over:
        beat()
        rig.advance(rig.now_ns + BATCH_NS)
        moved_ns = moved_ns if rig.world.standing else rig.now_ns
        resting = rig.now_ns - moved_ns >= RESTING_S * SECOND
        if rig.now_ns >= until_ns and (resting or abs(rig.world.motion.position_m) > beyond_m):
            return

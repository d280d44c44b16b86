"""Plays a block's cases. The block runs in its own process, and is vetted, even if it is ours.

One process serves every case, as an external block must; each case begins with a power-on.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Final, NamedTuple

from bus.timebase import to_ns
from bus.wiring.units import Fitting
from orchestrator.engine.emulator import Emulator
from orchestrator.errors import RigError
from orchestrator.hosts.choice import check_options, implementations
from orchestrator.hosts.external.host import ExternalHub
from orchestrator.hosts.here.host import InProcessHost
from orchestrator.hosts.mixed import MixedHost
from orchestrator.hosts.spawned.host import ProcessHost
from orchestrator.options import Options
from orchestrator.rack.host import Host
from orchestrator.recording.trace import Digest
from orchestrator.rules import checks_for
from orchestrator.rules.base import FAIL, PASS
from orchestrator.suites.conform.catalogue import Case, cases_for
from orchestrator.suites.conform.probes import Tap

NOT_RUN: Final = "not_run"


class Outcome(NamedTuple):
    case: Case
    verdict: str
    evidence: str = ""


def conform(fitting: Fitting, options: Options) -> Iterator[Outcome]:
    """Raises RigError if the block never starts. Once it crashes or hangs, no more cases run."""
    cases = cases_for(fitting)
    locomotive = cases[0].scenario.locomotive
    check_options(options, locomotive)
    references = implementations(locomotive, options)
    if options.external:
        hub: ExternalHub | ProcessHost = ExternalHub(options)
    else:
        hub = ProcessHost(replace(options, replace={fitting.name: references[fitting.name]}))
    with closing(MixedHost(InProcessHost(options), hub, [fitting.name])) as host:
        host.launch(references)
        hub.gather()
        for index, case in enumerate(cases):
            try:
                fault = _judge(case, fitting, host)
            except RigError as error:
                yield Outcome(case, FAIL, str(error))
                yield from (Outcome(later, NOT_RUN) for later in cases[index + 1 :])
                return
            yield Outcome(case, FAIL, fault) if fault else Outcome(case, PASS)


def _judge(case: Case, fitting: Fitting, host: Host) -> str | None:
    fault, trace = _play(case, fitting, host)
    if case.twice and not fault and _play(case, fitting, host)[1] != trace:
        return "the second run gave another trace"
    return fault


def _play(case: Case, fitting: Fitting, host: Host) -> tuple[str | None, str]:
    """The first thing that was wrong, and the trace's digest."""
    checks, tap, digest = checks_for(case.scenario), Tap(fitting), Digest()
    rig = Emulator(case.scenario, host, [*checks, tap, digest])
    faults = []
    for probe in sorted(case.probes, key=lambda probe: probe.at_s):
        rig.advance(to_ns(probe.at_s))
        faults.append(tap.fault(probe, rig))
    rig.advance(rig.end_ns)
    rig.finish()
    records = (check.record() for check in checks)
    faults += [f"{r['name']}: {r['evidence']}" for r in records if r["outcome"] == FAIL]
    return next(filter(None, faults), None), digest.hexdigest()

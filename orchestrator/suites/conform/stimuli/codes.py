"""Stimuli for BS-SN's diagnosis: the cause of each code of Appendix Б."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final

from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, case
from orchestrator.suites.conform.stimuli.contracts import sweeps
from orchestrator.suites.verify.appendix_b import CASES, CodeCase
from orchestrator.suites.verify.trial import Cause

_OLD_PU_UNPLUGGED: Final = (
    {"at_s": 0, "inject": "identity.mismatch", "with": {"address": 4, "fields": ["version"]}},
    {"at_s": 11, "inject": "pressure.disconnected", "with": {"sensor": "equalising"}},
)
_DEAD_VALVE: Final = (
    {"at_s": 9, "traction": True},
    {"at_s": 9, "speed_kmh": 84, "over_s": 2},
    {"at_s": 10, "inject": "valve.dead"},
)


_AT_SPEED: Final = ({"at_s": 9, "traction": True}, {"at_s": 9, "speed_kmh": 50, "over_s": 3})


def _identities(each_alone: list[CodeCase]) -> Iterator[Case]:
    """Every device has an error at once, and in turn each of them."""
    causes: dict[int, list[Cause]] = defaultdict(list)
    for each in each_alone:
        causes[each.meaning.address] += each.causes
    for turn in range(len(causes[1])):
        faults = (own[(turn + n) % len(own)].step(0) for n, own in enumerate(causes.values()))
        title = tr("Each device has a wrong identity, in set {number}", number=turn + 1)
        steps = {"at_s": 0, "cab": 1 + turn % 2}, *faults, *_AT_SPEED
        yield case(title, 16, *steps, locomotive={"cabs": 2}, forced=True)


def cases(fitting: Fitting) -> Iterator[Case]:
    if not fitting.unit.master:
        return
    identities = [each for each in CASES if each.causes[0].fault.startswith("identity.")]
    yield from _identities(identities)
    for each in (each for each in CASES if each not in identities):
        yield Case(tr("The cause of the code {code}", code=each.id), each.scenario(), forced=True)
    yield case(tr("A device has two errors at once"), 20, *_OLD_PU_UNPLUGGED, forced=True)
    yield case(tr("A step is ordered and not made"), 20, *_DEAD_VALVE, forced=True)
    for title, name in (
        (tr("BS-DPS hangs at speed"), "block.hang"),
        (tr("BS-DPS restarts at speed"), "block.restart"),
    ):
        failure = {"at_s": 14, "inject": name, "with": {"block": "bs_dps"}}
        yield case(title, 24, *_AT_SPEED, failure, forced=True)
    hang = {"at_s": 14, "inject": "block.hang", "with": {"block": "bs_dps"}, "for_s": 4}
    yield case(tr("BS-DPS hangs at speed, and comes back"), 42, *_AT_SPEED, hang, forced=True)
    for block in ("bs_dps", "pu", "bk"):
        hang = {"at_s": 11, "inject": "block.hang", "with": {"block": block}}
        yield case(tr("{block} hangs at rest", block=block), 18, hang, forced=True)
    dead = ({"at_s": 9, "inject": "dps.dead", "with": {"sensor": n}} for n in (1, 2))
    yield case(tr("Both speed sensors die at rest"), 24, *dead, *_AT_SPEED, forced=True)
    for block in ("bs_dps", "pu", "dd_i"):
        gaps = sweeps.gaps(14, "rs485.link_lost", (3, 3, 5), block=block)
        yield case(
            tr("The link to {block} comes and goes", block=block),
            45,
            *_AT_SPEED,
            *gaps,
            forced=True,
        )

"""The list of codes (Appendix Б): what hides what, and which codes stop the train (1.2.12)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from blocks.bs_sn.health import detectors
from blocks.bs_sn.health.self_test import Heartbeat, LineErrors, Memories
from blocks.bs_sn.health.steps_made import StepsMade
from blocks.bs_sn.notes import Notes
from blocks.bs_sn.sense.odometry import Odometry
from blocks.bs_sn.sense.polling import Device, Poller
from blocks.bs_sn.sense.sensed import Sensed
from bus.block import Setup
from bus.memory.images import Identity, unseal
from bus.rs485 import ports
from bus.signals import Code
from bus.timebase import MS, SECOND, Period
from bus.wiring.units import AT_ADDRESS

SURVEY_NS: Final = 500 * MS
"""A running error must be found in two surveys on end, this far apart (ours)."""
IDENTITY_FROM_NS: Final = 4 * SECOND
"""By then any error that would hide an identity error has been found."""
POWER_ON_NS: Final = 10 * SECOND
HALF_SETS_FROM_VERSION: Final = (30, 8)
NO_LINK: Final = 1
PROCESSOR: Final = ports.PROCESSOR[0]
TRANSDUCERS: Final = frozenset(Code(ports.DD_I[0], e) for e in (2, 4, 8))

STOPPING: Final = frozenset(
    {
        *(Code(address, NO_LINK) for address in (1, 4, 5, 6, 7, 8, 9, 19)),
        *(Code(1, 10), Code(1, 13), Code(4, 10), Code(5, 10), Code(8, 12), Code(9, 12)),
        *(Code(PROCESSOR, error) for error in range(2, 9)),
    }
)
"""Our reading. So do all three transducers together; a block of the idle cab never does."""
_SUMMED: Final = {"database_general": 2, "database_additions": 2, "database_sections": 4}
_APART: Final = {"ram_constants": 8, "cassette_flash": 10, "cassette_database": 12}


@dataclass(slots=True)
class Health:
    codes: list[Code]
    stop: bool = False
    can_brake: bool = True
    """Table В.1: service braking needs all three transducers."""
    database_usable: bool = True


class Diagnostics:
    def __init__(
        self, notes: Notes, setup: Setup, memory: dict[str, bytes], poller: Poller
    ) -> None:
        configuration = unseal(memory["configuration"])
        self._health = Health([])
        self._line_errors, self._steps = LineErrors(), StepsMade()
        self._kio = Heartbeat(setup.now_ns) if configuration["kio"] else None
        self._notes, self._poller, self._memories = notes, poller, Memories(memory)
        self._started_ns = setup.now_ns
        self._expected = {a: Identity(*values) for a, values in configuration["identities"]}
        self._compares_half_sets = configuration["version"] >= HALF_SETS_FROM_VERSION
        self._survey = Period(SURVEY_NS)
        self._mismatch = self._without_pulses = False
        self._suspected: set[Code] = set()
        self._confirmed: set[Code] = set()
        self._identity: dict[int, int] = {}
        """Each address's identity error; 0 once it is known to be good, or has been hidden."""

    def judge(
        self, s: Sensed, odometry: Odometry, ordered: ports.BkCommands, kio_heard: bool
    ) -> Health:
        now_ns, poller = s.now_ns, self._poller
        if self._kio and kio_heard:
            self._kio.heard_ns = now_ns
        before = self._found_at_once()
        self._line_errors.count(now_ns, poller.errors)
        self._mismatch, self._without_pulses = (
            odometry.mismatch.found,
            odometry.without_pulses.found,
        )
        self._steps.update(s, ordered)
        if self._survey.due(now_ns):
            self._memories.check(now_ns)
            found = self._look(odometry)
            if self._steps.failed:
                found.add(Code(ports.BK[s.cab - 1], 12))
            self._confirmed = found & self._suspected
            self._suspected = found
            self._check_identities(now_ns - self._started_ns)
        elif not poller.changed and before == self._found_at_once():
            return self._health
        self._health = self._publish(sorted(self._visible(now_ns)), s.cab)
        return self._health

    def _found_at_once(self) -> tuple[bool, bool, bool]:
        return self._line_errors.excessive, self._mismatch, self._without_pulses

    def _look(self, odometry: Odometry) -> set[Code]:
        found = {Code(ports.BS_DPS[0], 14)} if any(odometry.reversed) else set()
        for address, device in self._poller.devices.items():
            if detector := detectors.DETECTORS.get(address):
                for error in detector(self._poller, device):
                    found.add(Code(address, error))
        if not self._compares_half_sets:
            found -= {Code(address, 12) for address in ports.PU_SECOND_HALF}
        return found

    def _check_identities(self, age_ns: int) -> None:
        for code in self._confirmed:
            if code.error >= 10:
                self._identity[code.address] = 0
        if IDENTITY_FROM_NS <= age_ns < POWER_ON_NS:
            for address, expected in self._expected.items():
                device = self._poller.devices[address]
                if device.identified_ns is not None and address not in self._identity:
                    self._identity[address] = detectors.identity_error(device.identity, expected)

    def _visible(self, now_ns: int) -> Iterable[Code]:
        doubted = ports.BS_DPS if self._mismatch else ()
        lost = [d for d in self._poller.devices.values() if d.lost or d.address in doubted]
        hidden = {device.address for device in lost}
        for device in lost:
            yield from _no_link(device)
        for address, error in self._identity.items():
            if error and address not in hidden:
                yield Code(address, error, identity=True)
        running = self._confirmed
        if self._without_pulses:
            running = (running - {Code(1, 11), Code(1, 12)}) | {Code(1, 13)}
        yield from (code for code in running if code.address not in hidden)
        bad = self._memories.bad
        summed = self._line_errors.excessive + sum({_SUMMED.get(region, 0) for region in bad})
        if summed:
            yield Code(PROCESSOR, summed)
        yield from (Code(PROCESSOR, _APART[region]) for region in bad if region in _APART)
        if self._kio and not self._kio.alive(now_ns):
            yield Code(PROCESSOR, 16)

    def _publish(self, codes: list[Code], cab: int) -> Health:
        before = self._health.codes
        for active, these, others in ((False, before, codes), (True, codes, before)):
            for code in these:
                if code not in others:
                    self._notes.event("diagnostic", code=str(code), active=active, **_meaning(code))
        missing = TRANSDUCERS.intersection(codes)
        stop = missing == TRANSDUCERS or any(_stops(code, cab) for code in codes)
        return Health(codes, stop, not missing, self._memories.bad.isdisjoint(_SUMMED))


def _stops(code: Code, cab: int) -> bool:
    fitting = AT_ADDRESS.get(code.address)
    idle = fitting is not None and fitting.unit.per_cab and fitting.cab != cab
    return code in STOPPING and not idle


def _no_link(device: Device) -> Iterable[Code]:
    """Address 13 has no error 01: its silence is three missing transducers (our reading)."""
    return TRANSDUCERS if device.address in ports.DD_I else (Code(device.address, NO_LINK),)


def _meaning(code: Code) -> dict[str, str]:
    if code.address in ports.PM10 and code.error in (2, 4):
        part = "satellite_module" if code.error == 2 else "coprocessor"
        return {"meaning": "identity" if code.identity else part}
    return {}

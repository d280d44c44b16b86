"""The commands to the locomotive: traction, the brake valves and the EPK contact (1.2.3)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

from blocks.bs_sn.protect.moment import Ruling, Valves
from blocks.bs_sn.sense.sensed import Sensed
from bus.rs485 import ports
from bus.rs485.characters import Poll
from bus.timebase import SECOND

CALM_NS: Final = 10 * SECOND
_AT_REST: Final = ports.BkCommands()


@dataclass(slots=True)
class Orders:
    bk: ports.BkCommands = _AT_REST
    epk_contact: bool = False


class Relapse:
    """A failure that comes and goes must not keep cutting the EPK's whistle short (our reading).

    The first failure ends with its cause. One that returns within 10 s holds for 10 s more.
    """

    def __init__(self) -> None:
        self._failing = self._relapsed = False
        self._last_failed_ns = -CALM_NS

    def holds(self, failing: bool, now_ns: int) -> bool:
        recent = now_ns - self._last_failed_ns < CALM_NS
        self._relapsed = recent and (self._relapsed or (failing and not self._failing))
        self._failing = failing
        if failing:
            self._last_failed_ns = now_ns
        return failing or self._relapsed


class Commands:
    def __init__(self, addresses: Iterable[int], wired_to_brakes: bool) -> None:
        self._addresses, self._wired_to_brakes = frozenset(addresses), wired_to_brakes
        self._relapse = Relapse()

    def give(self, s: Sensed, ruling: Ruling, ready: bool, stop: bool) -> Orders:
        """Before it is `ready`, with its constants and a speed, it must not cut a whistle short."""
        failed = self._relapse.holds(stop or s.silent.decoder, s.now_ns)
        contact = ready and s.decoder is not None and not (failed or ruling.drop_epk)
        cut = ruling.cut_traction or s.pipe_open or (s.controller and not contact)
        if not (cut and s.switch_saut and self._wired_to_brakes):
            return Orders(_AT_REST, contact)
        lap, brake = ruling.valves is not Valves.REST, ruling.valves is Valves.BRAKE
        valves = (False, False, lap, brake) if s.ept else (lap, brake, False, False)
        return Orders(ports.BkCommands(True, *valves), contact)

    def polls(self, s: Sensed, orders: Orders) -> list[Poll]:
        return _polls(self._addresses, s.cab, orders.bk, orders.epk_contact, s.traction)


@lru_cache(maxsize=256)
def _polls(
    addresses: frozenset[int], cab: int, bk: ports.BkCommands, epk_contact: bool, traction: bool
) -> list[Poll]:
    words = (
        (ports.BK[cab - 1], bk),
        (ports.BS_PORT[0], ports.PortOutputs(epk_contact)),
        (ports.BS_DPS[0], ports.DpsTraction(traction)),
        (ports.BK[2 - cab], _AT_REST),
    )
    return [ports.encode(to, word) for to, word in words if to in addresses]

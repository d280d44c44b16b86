"""Faults of the CAN bus."""

from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from bus.can.frame import Frame
from bus.can.line import CanDisturbance, Node
from bus.text import tr
from bus.timebase import CYCLE_NS, CYCLE_S, MS
from bus.wiring.units import Unit
from orchestrator.faults.base import BlockFault, Fault, Milliseconds, Percent
from orchestrator.faults.site import Site
from railway.user_input.schema import Whole

Timed = list[tuple[int, Frame]]


class Reshape(CanDisturbance):
    def __init__(self, site: Site, change: Callable[[int, Node, Frame], Timed]) -> None:
        self._site, self._change = site, change

    def reshape(self, time_ns: int, node: Node, frame: Frame) -> Timed:
        timed = self._change(time_ns, node, frame)
        if timed != [(time_ns, frame)]:
            self._site.took_effect()
        return timed


class Corrupt(CanDisturbance):
    def __init__(self, site: Site, hits: Callable[[Node, Frame], bool]) -> None:
        self._site, self._hits = site, hits

    def corrupts(self, time_ns: int, node: Node, frame: Frame) -> bool:
        hit = self._hits(node, frame)
        if hit:
            self._site.took_effect()
        return hit


def stray_node(site: Site) -> Node:
    """One more controller on the bus, for as long as the fault lasts."""
    node = site.rack.can.plug("stray", site.now_ns)
    site.undo.callback(lambda: site.rack.can.unplug(node, site.now_ns))
    site.jobs.append(node.received.clear)
    return node


class _NodeFault(BlockFault):
    needs = tr("CAN port")

    @staticmethod
    def suits(unit: Unit) -> bool:
        return unit.on_can


class LinkLost(_NodeFault):
    """The block's CAN wires are cut."""

    name = "can.link_lost"

    def apply(self, site: Site) -> None:
        site.count(site.rack.slots[self.block].node, "cuts", site.rack.rewire)


class Short(Fault):
    """The bus's two wires are shorted, so that no frame gets through."""

    name = "can.short"

    def apply(self, site: Site) -> None:
        site.disturb_can(Corrupt(site, lambda *_: True))


class BitErrors(Fault):
    """This share of attempts, at random, meets a bit error and is repeated."""

    name = "can.bit_errors"
    percent: Percent = 5

    def apply(self, site: Site) -> None:
        site.disturb_can(Corrupt(site, lambda *_: site.chance(self.percent)))


class BusOff(_NodeFault):
    """The block's transmitter corrupts its own frames, and its controller keeps going bus-off."""

    name = "can.bus_off"

    def apply(self, site: Site) -> None:
        site.disturb_can(Corrupt(site, lambda node, _: node.name == self.block))


class Loss(Fault):
    """This share of frames, at random, is lost before it reaches the wire."""

    name = "can.loss"
    percent: Percent = 10

    def apply(self, site: Site) -> None:
        site.disturb_can(
            Reshape(site, lambda t, _, f: [] if site.chance(self.percent) else [(t, f)])
        )


class Duplication(Fault):
    """This share of frames, at random, is sent twice."""

    name = "can.duplication"
    percent: Percent = 50

    def apply(self, site: Site) -> None:
        site.disturb_can(Reshape(site, lambda t, _, f: [(t, f)] * (1 + site.chance(self.percent))))


class Delay(Fault):
    """Every frame reaches the wire this late."""

    name = "can.delay"
    ms: Milliseconds = 300

    def apply(self, site: Site) -> None:
        site.disturb_can(Reshape(site, lambda t, _, f: [(t + round(self.ms * MS), f)]))


class LateDriver(_NodeFault):
    """One block's frames reach the wire this late."""

    name = "can.late_driver"
    ms: Milliseconds = 300

    def apply(self, site: Site) -> None:
        def delay(time_ns: int, node: Node, frame: Frame) -> Timed:
            return [(time_ns + round(self.ms * MS) * (node.name == self.block), frame)]

        site.disturb_can(Reshape(site, delay))


class Babble(Fault):
    """A stray node sends random 8-byte frames. About 800 a second fill the bus."""

    name = "can.babble"
    identifier: Annotated[Whole, Field(ge=0, le=0x7FF)] = 1
    frames_per_s: Annotated[Whole, Field(ge=10, le=1000)] = 1000

    def apply(self, site: Site) -> None:
        node, count = stray_node(site), round(self.frames_per_s * CYCLE_S)
        node.capacity = 2 * count

        def babble() -> None:
            frame = self.identifier, site.random.randbytes(8)
            for number in range(count):
                site.rack.can.send(site.now_ns + number * CYCLE_NS // count, node, frame)

        site.jobs.append(babble)
        site.took_effect()

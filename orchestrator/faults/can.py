"""Faults of the CAN bus."""

from collections.abc import Callable
from typing import Annotated, Final

from pydantic import Field

from bus.can import messages as can_messages
from bus.can.frame import Frame
from bus.can.line import CanDisturbance, Node
from bus.timebase import CYCLE_NS, CYCLE_S, MS
from bus.wiring.units import Unit
from orchestrator.faults.base import BlockFault, Fault, Percent
from orchestrator.faults.messages import Alteration
from orchestrator.faults.site import Site
from railway.route import Route
from railway.settings import Locomotive
from railway.user_input.schema import Number, Whole, one_of
from railway.user_input.spelling import Vocabulary

_MESSAGES: Final = {spec.name: spec for spec in can_messages.SPECS.values()}
MessageName = Annotated[str, *one_of(Vocabulary("CAN message", _MESSAGES, {}))]
Milliseconds = Annotated[Number, Field(gt=0, le=10_000)]
Timed = list[tuple[int, Frame]]


class _Reshape(CanDisturbance):
    def __init__(self, site: Site, change: Callable[[int, Node, Frame], Timed]) -> None:
        self._site, self._change = site, change

    def reshape(self, time_ns: int, node: Node, frame: Frame) -> Timed:
        timed = self._change(time_ns, node, frame)
        if timed != [(time_ns, frame)]:
            self._site.took_effect()
        return timed


class _Spoil(CanDisturbance):
    def __init__(self, site: Site, hits: Callable[[Node], bool]) -> None:
        self._site, self._hits = site, hits

    def spoils(self, time_ns: int, node: Node, frame: Frame) -> bool:
        hit = self._hits(node)
        if hit:
            self._site.took_effect()
        return hit


def _stray_node(site: Site) -> Node:
    """One more controller on the bus, for as long as the fault lasts."""
    node = site.rack.can.plug("stray", site.now_ns)
    site.undo.callback(lambda: site.rack.can.unplug(node, site.now_ns))
    site.jobs.append(node.received.clear)
    return node


class _NodeFault(BlockFault):
    needs = "CAN port"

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
        site.disturb_can(_Spoil(site, lambda _: True))


class BitErrors(Fault):
    """This share of attempts, at random, meets a bit error and is repeated."""

    name = "can.bit_errors"
    percent: Percent = 5

    def apply(self, site: Site) -> None:
        site.disturb_can(_Spoil(site, lambda _: site.chance(self.percent)))


class BusOff(_NodeFault):
    """The block's transmitter spoils its own frames, and its controller keeps going bus-off."""

    name = "can.bus_off"

    def apply(self, site: Site) -> None:
        site.disturb_can(_Spoil(site, lambda node: node.name == self.block))


class Loss(Fault):
    """This share of frames, at random, is lost before it reaches the wire."""

    name = "can.loss"
    percent: Percent = 10

    def apply(self, site: Site) -> None:
        site.disturb_can(
            _Reshape(site, lambda t, _, f: [] if site.chance(self.percent) else [(t, f)])
        )


class Duplication(Fault):
    """This share of frames, at random, is sent twice."""

    name = "can.duplication"
    percent: Percent = 50

    def apply(self, site: Site) -> None:
        site.disturb_can(_Reshape(site, lambda t, _, f: [(t, f)] * (1 + site.chance(self.percent))))


class Delay(Fault):
    """Every frame reaches the wire this late."""

    name = "can.delay"
    ms: Milliseconds = 300

    def apply(self, site: Site) -> None:
        site.disturb_can(_Reshape(site, lambda t, _, f: [(t + round(self.ms * MS), f)]))


class LateDriver(_NodeFault):
    """One block's frames reach the wire this late."""

    name = "can.late_driver"
    ms: Milliseconds = 300

    def apply(self, site: Site) -> None:
        def delay(time_ns: int, node: Node, frame: Frame) -> Timed:
            return [(time_ns + round(self.ms * MS) * (node.name == self.block), frame)]

        site.disturb_can(_Reshape(site, delay))


class Babble(Fault):
    """A stray node sends random 8-byte frames. About 800 a second fill the bus."""

    name = "can.babble"
    identifier: Annotated[Whole, Field(ge=0, le=0x7FF)] = 1
    frames_per_s: Annotated[Whole, Field(ge=10, le=1000)] = 1000

    def apply(self, site: Site) -> None:
        node, count = _stray_node(site), round(self.frames_per_s * CYCLE_S)
        node.capacity = 2 * count

        def babble() -> None:
            frame = self.identifier, site.random.randbytes(8)
            for number in range(count):
                site.rack.can.send(site.now_ns + number * CYCLE_NS // count, node, frame)

        site.jobs.append(babble)
        site.took_effect()


class _MessageFault(Fault):
    message: MessageName

    @property
    def unit(self) -> str:
        return _MESSAGES[self.message].sender

    def reshape(self, site: Site, change: Callable[[int, Frame], Timed]) -> None:
        spec = _MESSAGES[self.message]

        def chosen(time_ns: int, node: Node, frame: Frame) -> Timed:
            named = (frame[0], len(frame[1])) == (spec.identifier, spec.length)
            return change(time_ns, frame) if named and node.name != "stray" else [(time_ns, frame)]

        site.disturb_can(_Reshape(site, chosen))


class DuplicateIdentifier(_MessageFault):
    """A stray node sends the same identifier at the same moment, with a payload of zeros."""

    name = "can.duplicate_address"

    @property
    def unit(self) -> str:
        return "can"

    def apply(self, site: Site) -> None:
        node = _stray_node(site)

        def shadow(time_ns: int, frame: Frame) -> Timed:
            site.rack.can.send(time_ns, node, (frame[0], bytes(len(frame[1]))))
            site.took_effect()
            return [(time_ns, frame)]

        self.reshape(site, shadow)


class MessageDropped(_MessageFault):
    """One named message is never sent."""

    name = "can.message_dropped"

    def apply(self, site: Site) -> None:
        self.reshape(site, lambda *_: [])


class MessageFrozen(_MessageFault):
    """One named message keeps the payload that it had."""

    name = "can.message_frozen"

    def apply(self, site: Site) -> None:
        first: dict[int, Frame] = {}
        self.reshape(site, lambda time_ns, frame: [(time_ns, first.setdefault(frame[0], frame))])


class MessageAltered(Alteration, _MessageFault):
    """One field of a named message is sent with another value, under a sound CRC."""

    name = "can.message_altered"

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        self.check_field(_MESSAGES[self.message].layout)

    def apply(self, site: Site) -> None:
        spec = _MESSAGES[self.message]

        def alter(time_ns: int, frame: Frame) -> Timed:
            packed = self.altered(spec.layout, int.from_bytes(frame[1], "little"))
            return [(time_ns, (frame[0], packed.to_bytes(spec.length, "little")))]

        self.reshape(site, alter)

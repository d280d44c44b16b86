"""The faults of one named message: each threat on each bus."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Annotated, Final

from bus.additions import added
from bus.can.frame import MAX_BYTES, Frame
from bus.can.line import Node
from bus.fields import Layout
from bus.rs485 import characters, ports
from bus.rs485.characters import Chars, Transaction
from bus.text import tr
from bus.timebase import CYCLE_NS, MS
from bus.wiring.units import AT_ADDRESS
from orchestrator.faults import can, line, threats
from orchestrator.faults.site import Site
from orchestrator.faults.threats import Change, MessageFault
from orchestrator.names import InForce
from railway.user_input.schema import one_of
from railway.user_input.spelling import Vocabulary

_FRAMES: Final = InForce(
    lambda now: Vocabulary(
        tr("CAN message"),
        [name for name, spec in now.named.items() if spec.length <= MAX_BYTES],
        {},
    )
)
_PORTS: Final = {spec.name: spec for spec in ports.SPECS.values()}
_JITTER_NS: Final = 10 * MS
"""How far a word's slot may move within the polling cycle."""


class _OnCan(MessageFault):
    message: Annotated[str, _FRAMES]

    @property
    def layout(self) -> Layout:
        return added().named[self.message].layout

    @property
    def unit(self) -> str:
        return "can" if self.of_the_bus else added().named[self.message].sender or "can"

    def _is(self, node: Node, frame: Frame) -> bool:
        spec = added().named[self.message]
        return (frame[0], len(frame[1])) == (spec.identifier, spec.length) and node.name != "stray"

    def _frame(self, payload: int) -> Frame:
        spec = added().named[self.message]
        return spec.identifier, (payload % 256**spec.length).to_bytes(spec.length, "little")

    def intercept(self, site: Site, change: Change) -> None:
        def reshape(time_ns: int, node: Node, frame: Frame) -> can.Timed:
            if not self._is(node, frame):
                return [(time_ns, frame)]
            timed = change(time_ns, frame[0], int.from_bytes(frame[1], "little"))
            return [(at_ns, self._frame(payload)) for at_ns, payload in timed]

        site.disturb_can(can.Reshape(site, reshape))

    def overhear(self, site: Site, hear: Callable[[int], None]) -> None:
        def listen(time_ns: int, node: Node, frame: Frame) -> can.Timed:
            if not self._is(node, frame):
                hear(int.from_bytes(frame[1], "little"))
            return [(time_ns, frame)]

        site.disturb_can(can.Reshape(site, listen))

    def inserter(self, site: Site) -> Callable[[int], None]:
        """It sends in mid-cycle, and so after the true sender."""
        node = can.stray_node(site)

        def insert(payload: int) -> None:
            site.rack.can.send(site.now_ns + CYCLE_NS // 2, node, self._frame(payload))
            site.took_effect()

        return insert

    def corrupt_on_wire(self, site: Site, percent: float) -> None:
        site.disturb_can(can.Corrupt(site, lambda n, f: self._is(n, f) and site.chance(percent)))


class _OnLine(MessageFault):
    """The line is polled, and has one slot for each word. So a word that was held back takes the
    slot of a fresh one, and while all are held back the slot carries the last word again."""

    message: Annotated[str, *one_of(Vocabulary(tr("RS-485 message"), _PORTS, {}))]

    @property
    def layout(self) -> Layout:
        return _PORTS[self.message].layout

    @property
    def unit(self) -> str:
        """Its sender is the master, or the first device that has this port."""
        spec = _PORTS[self.message]
        sender = "bs_sn" if spec.selector & characters.WRITE else AT_ADDRESS[spec.addresses[0]].name
        return "rs485" if self.of_the_bus else sender

    def _is(self, heard: Transaction) -> bool:
        return ports.BY_REGISTER.get(heard.register) is _PORTS[self.message]

    def intercept(self, site: Site, change: Change) -> None:
        held: dict[int, threats.Timed] = {}
        last: dict[int, int] = {}

        def word_for(time_ns: int, heard: Transaction, word: int) -> int | None:
            if not self._is(heard):
                return word
            if not (timed := change(time_ns, heard.register, word)):
                return None
            queue, word = held.setdefault(heard.register, []), last.get(heard.register, word)
            for at_ns, payload in timed:
                if at_ns > time_ns:
                    heappush(queue, (at_ns, payload))
                else:
                    word = payload
            while queue and queue[0][0] <= time_ns + _JITTER_NS:
                word = heappop(queue)[1]
            last[heard.register] = word
            return word

        line.rewrite(site, word_for)

    def overhear(self, site: Site, hear: Callable[[int], None]) -> None:
        def listen(_: int, heard: Transaction, word: int) -> int:
            if not self._is(heard):
                hear(word)
            return word

        line.rewrite(site, listen)

    def inserter(self, site: Site) -> Callable[[int], None]:
        """It takes the word's next slot. A write that has none gets a transaction of its own."""
        spec, pending, used_ns = _PORTS[self.message], dict[int, int](), dict[int, int]()
        fitted = {a for slot in site.rack.slots.values() for a in slot.fitting.addresses}
        registers = [characters.register(a, spec.selector) for a in spec.addresses if a in fitted]

        def replace(time_ns: int, register: int, word: int) -> threats.Timed:
            used_ns[register] = time_ns
            return [(time_ns, pending.pop(register, word))]

        def insert(word: int) -> None:
            for register in registers:
                pending[register] = word
                idle = used_ns.get(register, -2 * CYCLE_NS) < site.now_ns - CYCLE_NS
                if idle and register & characters.WRITE:
                    site.rack.line.poll(site.now_ns, [(register, word)])
                    site.took_effect()

        self.intercept(site, replace)
        return insert

    def corrupt_on_wire(self, site: Site, percent: float) -> None:
        def disturb(_: int, chars: Chars) -> Chars:
            heard = characters.decode(chars)
            hit = heard and self._is(heard) and site.chance(percent)
            return line.flip_bit(site, chars) if hit else chars

        site.disturb_line(disturb)


class DuplicateIdentifier(_OnCan):
    """A stray node sends the same identifier at the same moment, with a payload of zeros."""

    name = "can.duplicate_address"

    @property
    def of_the_bus(self) -> bool:
        return True

    def apply(self, site: Site) -> None:
        node = can.stray_node(site)

        def shadow(time_ns: int, _: int, payload: int) -> threats.Timed:
            site.rack.can.send(time_ns, node, self._frame(0))
            site.took_effect()
            return [(time_ns, payload)]

        self.intercept(site, shadow)


class FrameDropped(_OnCan, threats.Dropped):
    """One named message is never sent."""

    name = "can.message_dropped"


class FrameFrozen(_OnCan, threats.Frozen):
    """One named message keeps the payload that it had."""

    name = "can.message_frozen"


class FrameAltered(_OnCan, threats.Altered):
    """One field of a named message is sent with another value, under a valid CRC."""

    name = "can.message_altered"


class FrameRepeated(_OnCan, threats.Repeated):
    """A transmit buffer sends this share of one named message again, this much later."""

    name = "can.message_repeated"


class FrameDelayed(_OnCan, threats.Delayed):
    """One named message waits this long in its sender's queue."""

    name = "can.message_delayed"


class FrameReordered(_OnCan, threats.Reordered):
    """Every second frame of one named message waits this long, so that later ones overtake it."""

    name = "can.message_reordered"


class FrameCorrupted(_OnCan, threats.Corrupted):
    """A bit flips in this share of one named message: in the `buffer`, or on the `wire`."""

    name = "can.message_corrupted"


class FrameInserted(_OnCan, threats.Inserted):
    """A stray node adds frames of one named message, with random fields under a valid CRC."""

    name = "can.message_inserted"


class FrameMasquerade(_OnCan, threats.Masquerade):
    """Another message's payload, the last one sent, goes out under one named identifier."""

    name = "can.message_masquerade"


class WordDropped(_OnLine, threats.Dropped):
    """One named word never arrives."""

    name = "rs485.message_dropped"


class WordFrozen(_OnLine, threats.Frozen):
    """One named word keeps the value that it had."""

    name = "rs485.message_frozen"


class WordAltered(_OnLine, threats.Altered):
    """One field of a named word arrives with another value, in valid characters."""

    name = "rs485.message_altered"


class WordRepeated(_OnLine, threats.Repeated):
    """A repeater gives this share of one named word again this much later, in a later slot."""

    name = "rs485.message_repeated"


class WordDelayed(_OnLine, threats.Delayed):
    """A repeater passes on one named word this late."""

    name = "rs485.message_delayed"


class WordReordered(_OnLine, threats.Reordered):
    """A repeater holds back every second copy of one named word, so that later ones overtake it."""

    name = "rs485.message_reordered"


class WordCorrupted(_OnLine, threats.Corrupted):
    """A bit flips in this share of one named word: in the `buffer`, or on the `wire`."""

    name = "rs485.message_corrupted"


class WordInserted(_OnLine, threats.Inserted):
    """A stray device adds one named word, with random fields in valid characters."""

    name = "rs485.message_inserted"


class WordMasquerade(_OnLine, threats.Masquerade):
    """Another port's word, the last one on the line, arrives in place of one named word."""

    name = "rs485.message_masquerade"

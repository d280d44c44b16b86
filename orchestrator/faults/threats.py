"""What can befall one named message, on either bus: the threats of EN 50159.

Each threat is written once, over payloads as numbers. `messages` joins it to a bus.
"""

from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Annotated, Literal

from pydantic import Field

from bus.fields import Layout
from bus.text import tr
from bus.timebase import CYCLE_NS, MS
from orchestrator.faults.base import Fault, Milliseconds, Percent
from orchestrator.faults.site import Site
from railway.route import Route
from railway.settings import Locomotive
from railway.user_input.schema import Misplaced, Number, Spelled, Text
from railway.user_input.spelling import hint, shown

Timed = list[tuple[int, int]]
"""Payloads, each with the time at which it goes on."""
Change = Callable[[int, int, int], Timed]
"""Of a message's time, its identifier or register, and its payload."""


class MessageFault(Fault):
    message: str

    @property
    def of_the_bus(self) -> bool:
        """The failed unit is the bus, or a stray device on it, and not the message's sender."""
        return False

    @property
    def layout(self) -> Layout:
        raise NotImplementedError

    def intercept(self, site: Site, change: Change) -> None:
        raise NotImplementedError

    def overhear(self, site: Site, hear: Callable[[int], None]) -> None:
        """Call `hear` with the payload of every other message on the bus."""
        raise NotImplementedError

    def inserter(self, site: Site) -> Callable[[int], None]:
        """What puts a payload on the bus as this message, from a stray device."""
        raise NotImplementedError

    def corrupt_on_wire(self, site: Site, percent: float) -> None:
        raise NotImplementedError


class Dropped(MessageFault):
    def apply(self, site: Site) -> None:
        self.intercept(site, lambda *_: [])


class Frozen(MessageFault):
    def apply(self, site: Site) -> None:
        first: dict[int, int] = {}
        self.intercept(site, lambda t, key, payload: [(t, first.setdefault(key, payload))])


class Altered(MessageFault):
    field: Text
    value: Number

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        fields = [field.name for field in self.layout.fields]
        if self.field not in fields:
            name, advice = shown(self.field), hint(self.field, fields)
            raise Misplaced(("field",), tr("unknown field {name}; {hint}", name=name, hint=advice))
        low, high = self.layout.limits(self.field)
        if not low <= self.value <= high:
            cause = tr("{field} holds {low:g} to {high:g}", field=self.field, low=low, high=high)
            raise Misplaced(("value",), cause)

    def apply(self, site: Site) -> None:
        alter = partial(self.layout.altered, name=self.field, value=self.value)
        self.intercept(site, lambda t, _, payload: [(t, alter(payload))])


class Repeated(MessageFault):
    ms: Milliseconds = 1200
    percent: Percent = 50

    def apply(self, site: Site) -> None:
        def repeat(time_ns: int, _: int, payload: int) -> Timed:
            again = [(time_ns + round(self.ms * MS), payload)] * site.chance(self.percent)
            return [(time_ns, payload), *again]

        self.intercept(site, repeat)


class Delayed(MessageFault):
    ms: Milliseconds = 1200

    def apply(self, site: Site) -> None:
        self.intercept(site, lambda t, _, payload: [(t + round(self.ms * MS), payload)])


class Reordered(MessageFault):
    ms: Milliseconds = 1200

    def apply(self, site: Site) -> None:
        seen: Counter[int] = Counter()

        def hold(time_ns: int, key: int, payload: int) -> Timed:
            seen[key] += 1
            return [(time_ns + seen[key] % 2 * round(self.ms * MS), payload)]

        self.intercept(site, hold)


class Corrupted(MessageFault):
    where: Annotated[Literal["buffer", "wire"], Spelled("place")] = "buffer"
    percent: Percent = 50

    @property
    def of_the_bus(self) -> bool:
        return self.where == "wire"

    def apply(self, site: Site) -> None:
        used = self.layout.used
        bits = [1 << n for n in range(used.bit_length()) if used >> n & 1] or [0]

        def flip(time_ns: int, _: int, payload: int) -> Timed:
            return [(time_ns, payload ^ site.random.choice(bits) * site.chance(self.percent))]

        if self.where == "wire":
            self.corrupt_on_wire(site, self.percent)
        else:
            self.intercept(site, flip)


class Inserted(MessageFault):
    every_ms: Annotated[Number, Field(ge=100, le=600_000)] = 1000

    @property
    def of_the_bus(self) -> bool:
        return True

    def apply(self, site: Site) -> None:
        insert, used = self.inserter(site), self.layout.used
        cycles, period = count(), round(self.every_ms * MS / CYCLE_NS)

        def work() -> None:
            if next(cycles) % period == 0:
                insert(site.random.getrandbits(used.bit_length()) & used)

        site.jobs.append(work)


class Masquerade(MessageFault):
    @property
    def of_the_bus(self) -> bool:
        return True

    def apply(self, site: Site) -> None:
        last: deque[int] = deque(maxlen=1)
        self.overhear(site, last.append)
        self.intercept(site, lambda t, _, payload: [(t, last[0] if last else payload)])

"""Starts and lifts faults (permanent, timed or intermittent), and keeps the record of each."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bus.timebase import CYCLE_NS, SECOND, next_cycle_ns, to_ns
from orchestrator.faults.base import Fault
from orchestrator.faults.site import Overrides, Site
from orchestrator.rack.rack import Rack
from orchestrator.randomness import stream
from railway.world import World


@dataclass(eq=False)
class Injection:
    fault: Fault
    purpose: str
    """The name of its random stream."""
    injected_ns: int
    for_ns: int | None
    every_ns: int | None
    times_left: int | None
    site: Site | None = None
    began_ns: int = 0
    lifted_ns: int | None = None
    effect_ns: int | None = None

    def record(self) -> dict[str, Any]:
        times = {"lifted_s": self.lifted_ns, "effect_s": self.effect_ns}
        return {
            "name": self.fault.name,
            "with": self.fault.plain(),
            "injected_s": self.injected_ns / SECOND,
            **{key: None if ns is None else ns / SECOND for key, ns in times.items()},
            "took_effect": self.effect_ns is not None,
        }


class Injector:
    def __init__(
        self, rack: Rack, world: World, seed: int, note: Callable[[dict[str, Any]], None]
    ) -> None:
        self.injections: list[Injection] = []
        self.live: list[Injection] = []
        """Those that are on, or will come on again."""
        self._rack, self._world, self._seed, self._note = rack, world, seed, note
        self._overrides: Overrides = {}
        self._alike: Counter[str] = Counter()

    def inject(
        self, fault: Fault, for_s: float | None, every_s: float | None, times: int | None
    ) -> None:
        label = f"{fault.name}{fault.plain()}"
        self._alike[label] += 1
        for_ns, every_ns = (
            None if s is None else max(CYCLE_NS, next_cycle_ns(to_ns(s))) for s in (for_s, every_s)
        )
        purpose, now_ns = f"{label}/{self._alike[label]}", self._rack.clock.now_ns
        injection = Injection(fault, purpose, now_ns, for_ns, every_ns, times if every_ns else 1)
        self.injections.append(injection)
        self.live.append(injection)
        self._begin(injection)

    def clear(self, name: str, only: Fault | None) -> None:
        for injection in self.live.copy():
            if injection.fault.name == name and only in (None, injection.fault):
                injection.times_left = 0
                self._lift(injection)

    def switch(self, now_ns: int) -> None:
        """Lift what has run its time, and begin again what is intermittent."""
        for injection in self.live.copy():
            age_ns = now_ns - injection.began_ns
            if injection.site and injection.for_ns and age_ns >= injection.for_ns:
                self._lift(injection)
            again = injection.every_ns and age_ns >= injection.every_ns
            if again and not injection.site and injection.times_left != 0:
                self._begin(injection)

    def work(self) -> None:
        for injection in self.live:
            for job in injection.site.jobs if injection.site else ():
                job()

    def _begin(self, injection: Injection) -> None:
        now_ns = self._rack.clock.now_ns

        def took_effect() -> None:
            if injection.effect_ns is None:
                injection.effect_ns = self._rack.clock.now_ns
                self._tell("fault_effect", injection)

        random = stream(self._seed, f"{injection.purpose}/{now_ns - injection.injected_ns}")
        injection.site = Site(self._rack, self._world, random, self._overrides, took_effect)
        injection.began_ns, injection.lifted_ns = now_ns, None
        if injection.times_left:
            injection.times_left -= 1
        self._tell("fault", injection, active=True)
        injection.fault.apply(injection.site)

    def _lift(self, injection: Injection) -> None:
        if injection.site:
            self._tell("fault", injection, active=False)
            injection.site.undo.close()
            injection.site, injection.lifted_ns = None, self._rack.clock.now_ns
        if injection.times_left == 0:
            self.live.remove(injection)

    def _tell(self, kind: str, injection: Injection, **fields: Any) -> None:
        fault = injection.fault
        self._note({"kind": kind, "name": fault.name, **fields, "with": fault.plain()})

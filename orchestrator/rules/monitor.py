"""The watchers that apply rules. Subclass one and write the hooks that you need.

In each 100 ms cycle the events come first, then each block's monitors, then the system's. A class
whose name starts with an underscore is only a base for others.
"""

from collections.abc import Callable
from typing import Any, ClassVar, Final, TypeVar

from mypy_extensions import mypyc_attr

from orchestrator.recording.batch import Batch, Event
from orchestrator.rules.rule import ANY_PROFILE, WHOLE_RECORD, Breach, Rule
from orchestrator.rules.scene import Scene
from orchestrator.rules.tap import Tap
from orchestrator.rules.unknowns import CATCHING_UP, Quantity, Unknowns

W = TypeVar("W", bound="Monitor")

MONITORS: Final[list[type["Monitor"]]] = []
ON_DEMAND: Final[frozenset[str]] = frozenset()
"""As `profiles`: the monitor runs only where another uses it."""
CAN: Final = frozenset({"can"})
LINE: Final = frozenset({"line"})
CHARACTERS: Final = frozenset({"line", "wires"})
"""The line, with what each driver did on it. It needs no train, but a capture lacks it."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Monitor:
    """Watches the whole system. There is one of each class in a run."""

    profiles: ClassVar[frozenset[str]] = ANY_PROFILE
    needs: ClassVar[frozenset[str]] = WHOLE_RECORD
    """With only `CAN`, `LINE` or both, it also judges captures, which begin at any moment."""

    def __init_subclass__(cls) -> None:
        if not cls.__name__.startswith(("_", "BlockMonitor")):
            MONITORS.append(cls)

    def __init__(self, group: "Group") -> None:
        self.scene, self._group = group.scene, group
        self.times = group.scene.ledger.times
        self._clock: Scene | Tap = group.tap or group.scene

    def start(self) -> None:
        """Set up the monitor's own state."""

    def before_batch(self, batch: Batch) -> None:
        """The buses as the wires carried them, before the batch's cycles. Only for the system."""

    def on_event(self, event: Event) -> None:
        """An event of the timeline. A block's monitor has the block's own, after its cycle."""

    def on_cycle(self) -> None:
        """The scene and the taps are at the end of a cycle."""

    def on_batch(self, batch: Batch) -> None:
        """The buses as the wires carried them, after the batch's cycles."""

    def finish(self) -> None:
        """The run has ended."""

    def use(self, cls: type[W]) -> W:
        """Another monitor of the same block, or of the system, which then runs before this one."""
        return self._group.get(cls)

    def of(self, block: str, cls: type[W]) -> W | None:
        """A block's present monitor, or None while the block has no power."""
        group = self._group.blocks.get(block)
        return group.get(cls) if group else None

    @property
    def unknowns(self) -> Unknowns:
        """The block's own, or the system's. A block's must first be asked for in `start`."""
        return self._group.unknowns

    def held(self, rule: Rule) -> None:
        self.times[rule] += 1

    def broken(self, rule: Rule, expected: object, seen: object, t_s: float | None = None) -> None:
        """The verdict reads "expected <expected>; saw <seen>"."""
        tap, breaches = self._group.tap, self.scene.ledger.breaches
        if tap and tap.t_s < tap.settled_s:
            self.not_judged(rule, CATCHING_UP.reason)
            return
        self.times[rule] += 1
        if rule not in breaches:
            t_s = self.scene.t_s if t_s is None else t_s
            unit = tap.name if tap and not rule.beside else None
            breaches[rule] = Breach(t_s, unit, _shown(expected), _shown(seen))

    def require(self, rule: Rule, ok: object, expected: object, seen: object) -> None:
        if ok:
            self.times[rule] += 1
        else:
            self.broken(rule, expected, seen)

    def not_judged(self, rule: Rule, reason: str) -> None:
        """The rule's moment came, but lay outside what its source promises."""
        self.scene.ledger.pass_over(rule, reason)

    def knows(self, rule: Rule, *quantities: Quantity) -> bool:
        """The rule's moment has come. If the table hides one of these, it is passed over."""
        hidden = self._group.unknowns.now
        for quantity in quantities:
            if quantity in hidden:
                self.not_judged(rule, hidden[quantity].reason)
                return False
        return True


@mypyc_attr(allow_interpreted_subclasses=True)
class BlockMonitor(Monitor):
    """Watches one block's connectors. It is made at each power-on, and rests while the block hangs.

    It goes by `tap`, and by the scene only for the locomotive's settings and the route.
    """

    kinds: ClassVar[tuple[str, ...]] = ()
    tap: Tap


class Group:
    """The monitors of one block, or those of the system."""

    def __init__(self, scene: Scene, blocks: dict[str, "Group"], tap: Tap | None = None) -> None:
        self.scene, self.blocks, self.tap = scene, blocks, tap
        self._members: dict[type[Monitor], Any] = {}
        self._unknowns = None if tap else scene.unknowns
        self._faults: list[tuple[str, dict[str, Any]]] = []
        self.before_batch: list[Callable[[Batch], None]] = []
        self.on_event: list[Callable[[Event], None]] = []
        self.on_cycle: list[Callable[[], object]] = []
        self.on_batch: list[Callable[[Batch], None]] = []
        self.finish: list[Callable[[], None]] = []

    @property
    def unknowns(self) -> Unknowns:
        if self._unknowns is None:
            self._unknowns = Unknowns(self.tap)
            self.on_cycle.insert(0, self._age_unknowns)
        return self._unknowns

    def _age_unknowns(self) -> None:
        """A fault renews its rows as they run out, and once more as it ends."""
        unknowns, faults = self.unknowns, self.scene.faults
        if unknowns.age() or faults != self._faults:
            for name, given in self._faults + faults:
                unknowns.note_fault(name, given)
            self._faults = faults.copy()

    def get(self, cls: type[W]) -> W:
        if cls not in self._members:
            self._members[cls] = monitor = cls(self)
            if self.tap and isinstance(monitor, BlockMonitor):
                monitor.tap = self.tap
            self.add_monitor(monitor)
        found: W = self._members[cls]
        return found

    def add_monitor(self, monitor: Monitor) -> None:
        monitor.start()
        for hook in ("before_batch", "on_event", "on_cycle", "on_batch", "finish"):
            if getattr(type(monitor), hook) is not getattr(Monitor, hook):
                getattr(self, hook).append(getattr(monitor, hook))


def _shown(value: object) -> str:
    return (
        "nothing" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    )

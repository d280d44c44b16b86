"""Feeds the record, cycle by cycle, to every monitor."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable
from functools import cache
from importlib import import_module
from operator import attrgetter
from pkgutil import walk_packages

from bus.additions import added
from bus.timebase import SECOND
from orchestrator import rules
from orchestrator.recording.batch import Batch, Event, Observer, Turn
from orchestrator.rules.codes.identities import Identities
from orchestrator.rules.monitor import CHARACTERS, MONITORS, BlockMonitor, Group, Monitor
from orchestrator.rules.own import RuleFiles, own_rules
from orchestrator.rules.protocol.added import AddedFrames, added_rules
from orchestrator.rules.rule import RULES, WHOLE_RECORD, Ledger, Rule
from orchestrator.rules.scene import Scene, Watcher
from orchestrator.rules.statements.judge import add_judges, add_own_judges
from orchestrator.rules.tap import Tap
from orchestrator.scenario.model import Scenario


def all_rules(files: RuleFiles | None = None) -> dict[str, Rule]:
    """By id: ours in the order of the ids, and then those of the user's additions and files."""
    rules = _our_rules() | added_rules(added()) if added() else _our_rules()
    return rules | own_rules(files) if files else rules


@cache
def _our_rules() -> dict[str, Rule]:
    for module in walk_packages(rules.__path__, f"{rules.__name__}."):
        if module.name.count(".") > 2:
            import_module(module.name)
    return dict(sorted(RULES.items()))


@cache
def _monitors(profile: str, record: frozenset[str], kind: str | None) -> list[type[Monitor]]:
    all_rules()
    return [
        cls
        for cls in sorted(MONITORS, key=attrgetter("__module__", "__name__"))
        if profile in cls.profiles and cls.needs <= record
        if kind in (cls.kinds if issubclass(cls, BlockMonitor) else (None,))
    ]


@cache
def _stated(profile: str, record: frozenset[str], kind: str | None) -> tuple[Rule, ...]:
    return tuple(
        rule
        for rule in all_rules().values()
        if (rule.beside or rule.block) == kind and profile in rule.profiles and rule.needs <= record
        if rule.statements
    )


class Book(Observer):
    """`record` says what the record holds; a capture lacks the wires, and perhaps a bus.

    With `only`, those kinds of block are judged and the system, most of whose rules need BS-SN's.
    A block that is `alone` has no train, so of the system's monitors only the line's run.
    """

    def __init__(
        self,
        scenario: Scenario,
        record: frozenset[str] = WHOLE_RECORD,
        only: Collection[str] | None = None,
        files: RuleFiles | None = None,
        alone: bool = False,
        watcher: Watcher | None = None,
    ) -> None:
        self.scene, self._record = Scene(scenario, record != WHOLE_RECORD), record
        self._only, self.scene.alone, self.scene.watcher = only, alone, watcher
        self.scene.ledger.rules = all_rules(files)
        self._tapped = None if only is None or files or added() else {*only, "bs_sn"}
        """The kinds whose connectors some rule reads; None for all."""
        self._blocks: dict[str, Group] = {}
        self._system = self._group_for(None)
        add_own_judges(self._system, own_rules(files or {}).values())
        self._turns: deque[Turn] = deque()

    def _group_for(self, tap: Tap | None) -> Group:
        group, kind = Group(self.scene, self._blocks, tap), tap.unit.kind if tap else None
        record = CHARACTERS if self.scene.alone and not tap else self._record
        if self._only is None or kind is None or kind in self._only:
            for cls in _monitors(self.scene.locomotive.profile, record, kind):
                group.get(cls)
            add_judges(group, _stated(self.scene.locomotive.profile, record, kind))
        elif kind == "bs_sn":
            group.get(Identities)  # The system's own rules ask for it.
        if added():
            group.get(AddedFrames)
        return group

    def observe(self, batch: Batch) -> None:
        scene, events = self.scene, deque(batch.events)
        self._turns += batch.turns
        self.begin_batch(batch)
        for sample in batch.samples:
            scene.t_s = sample.t_s
            while events and events[0]["t_s"] <= sample.t_s:
                self._tell(events.popleft())
            scene.sample = sample
            self.cycle(round(sample.t_s * 10) * SECOND // 10)
        for event in events:
            self._tell(event)
        self.end_batch(batch)

    def _tell(self, event: Event) -> None:
        self.scene.follow(event)
        for hook in self._system.on_event:
            hook(event)

    def cycle(self, now_ns: int, more: Iterable[Turn] = ()) -> None:
        """Judge the cycle that ends now."""
        scene, waiting, blocks = self.scene, self._turns, self._blocks
        scene.t_s = now_ns / SECOND
        scene.age()
        waiting += more
        turns: dict[str, list[Turn]] = defaultdict(list)
        while waiting and waiting[0].time_ns <= now_ns:
            turn = waiting.popleft()
            if turn.inbox:
                turns[turn.block].append(turn)
                continue
            for each in (turns, blocks, scene.taps):
                each.pop(turn.block, None)
            if turn.setup:
                self._power_on(Tap(turn.setup))
        for name, tap in scene.taps.items():
            tap.advance(now_ns, turns[name])
            if not tap.hung:
                group = blocks[name]
                for hook in group.on_cycle:
                    hook()
                for event in tap.out.events:
                    for listener in group.on_event:
                        listener(event)
        for hook in self._system.on_cycle:
            hook()

    def _power_on(self, tap: Tap) -> None:
        if self._tapped is None or tap.unit.kind in self._tapped:
            self.scene.taps[tap.name] = tap
            self._blocks[tap.name] = self._group_for(tap)

    def begin_batch(self, batch: Batch) -> None:
        for hook in self._system.before_batch:
            hook(batch)

    def end_batch(self, batch: Batch) -> None:
        for group in (*self._blocks.values(), self._system):
            for hook in group.on_batch:
                hook(batch)

    def close(self) -> Ledger:
        """Call it once, when the record has ended."""
        if self.scene.t_s:
            for group in (*self._blocks.values(), self._system):
                for hook in group.finish:
                    hook()
        return self.scene.ledger

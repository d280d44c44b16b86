"""Runs scripts side by side against the rig. A script yields the seconds that it waits."""

from collections import Counter
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from typing import Any, Final, TypeVar

from bus.timebase import CYCLE_S, SECOND
from bus.wiring.units import Fitting
from orchestrator.engine.emulator import Emulator
from orchestrator.recording.batch import Sample
from orchestrator.suites.coverage.situations import band_of
from orchestrator.suites.trips.dice import Dice
from railway.user_input.schema import Misplaced

Script = Generator[float, None, None]
Choice = TypeVar("Choice")

FADING: Final = 0.9
"""What an episode filled long ago says little of what it would fill now."""


@dataclass
class Steering:
    """What earlier runs did, so that the next does something else."""

    chosen: Counter[Any] = field(default_factory=Counter)
    """How often each choice was made in each situation."""
    spent_s: Counter[str] = field(default_factory=Counter)
    """By episode."""
    filled: dict[str, float] = field(default_factory=dict)
    """By episode: the empty bins that it has lately filled in a second."""

    def learn(self, run: "Steering") -> None:
        self.chosen.update(run.chosen)
        self.spent_s.update(run.spent_s)
        for name, rate in run.filled.items():
            self.filled[name] = FADING * self.filled.get(name, rate) + (1 - FADING) * rate


class Bench:
    def __init__(self, rig: Emulator, fitting: Fitting, dice: Dice, earlier: Steering) -> None:
        self.rig, self.world, self.dice = rig, rig.world, dice
        self.block, self.kind = fitting.name, fitting.unit.kind
        self.locomotive, self.route = rig.scenario.locomotive, rig.scenario.route
        self.earlier, self.steering = earlier, Steering()
        self.gentle = dice.chance(0.3) and self.kind == "bs_sn"
        """The train keeps under Vp. A braking on the stand leaves the curves less sure."""
        self.faulty = dice.chance(0.4 if self.kind == "bs_sn" else 0.7)
        self.spared: set[str] = set()
        """The buttons and actions that chance must leave alone for now."""
        self.mix: list[Script] = []
        """What brings the present episode's random inputs."""
        self._waiting: list[tuple[int, int, Script]] = []
        self._order = count()

    @property
    def t_s(self) -> float:
        return self.rig.now_ns / SECOND

    @property
    def seen(self) -> Sample:
        assert self.rig.sample
        return self.rig.sample

    @property
    def kmh(self) -> float:
        return self.world.motion.speed_ms * 3.6

    @property
    def asked(self) -> bool:
        return bool(self.world.cab.sees("attention") or self.world.cab.sees("vigilance_lamp"))

    def do(self, **step: Any) -> None:
        """In the next cycle, unless this locomotive or route lacks the part."""
        with suppress(Misplaced):
            self.rig.act(step)

    def inject(self, name: str, for_s: float | None, /, **parameters: Any) -> None:
        lasting = {"for_s": round(for_s, 1)} if for_s else {}
        self.do(inject=name, **lasting, **({"with": parameters} if parameters else {}))

    def rarest(self, options: Iterable[Choice], *where: Any) -> Choice:
        """One at random, and likely one of those least often chosen `where`."""
        where = (self.locomotive.profile, *where)
        counts = {
            each: self.earlier.chosen[each, where] + self.steering.chosen[each, where]
            for each in options
        }
        fewest = min(counts.values())
        choice = self.dice.weighted({each: 0.3 ** (n - fewest) for each, n in counts.items()})
        self.steering.chosen[choice, where] += 1
        return choice

    def rarest_here(self, options: Iterable[Choice]) -> Choice:
        """Under this aspect, in this band of speed, with the switch as it is."""
        return self.rarest(options, self.seen.aspect, band_of(self.kmh), self.seen.switch)

    def until(self, condition: Callable[[], object], limit_s: float) -> Script:
        end_s = self.t_s + limit_s
        while not condition() and self.t_s < end_s:
            yield CYCLE_S

    def start(self, script: Script) -> Script:
        """Beside the others. Close it to end it early."""
        heappush(self._waiting, (self.rig.now_ns, next(self._order), script))
        return script

    def play(self) -> None:
        rig, waiting = self.rig, self._waiting
        while not rig.over:
            rig.advance(rig.next_cycle_ns)
            while waiting and waiting[0][0] <= rig.now_ns and not rig.over:
                script = heappop(waiting)[2]
                if (wait_s := next(script, None)) is not None:
                    due_ns = rig.now_ns + max(1, round(wait_s * SECOND))
                    heappush(waiting, (due_ns, next(self._order), script))

"""New dense runs against a block, each steered by what those before it have left empty."""

from collections.abc import Generator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Final, NamedTuple

from bus.wiring.units import Fitting
from orchestrator.options import Options
from orchestrator.randomness import derive
from orchestrator.session import Session
from orchestrator.suites.conform.case import Case, keys_of
from orchestrator.suites.conform.catalogue import fit
from orchestrator.suites.conform.runner import Measure, Outcome, outcome_of_loss, play_watched
from orchestrator.suites.conform.stimuli.dense import title_of
from orchestrator.suites.coverage.meter import Filled, Meter, merge
from orchestrator.suites.dense import Steering, draw_setting, improvise
from orchestrator.suites.pool import Pool
from orchestrator.suites.pool.worker import WorkerLost
from orchestrator.suites.trips.dice import Dice

ROUND: Final = 4
"""At least so many runs are steered alike, so that up to so many workers make the same runs."""


class Found(NamedTuple):
    number: int
    case: Case
    outcome: Outcome
    steering: Steering


@dataclass
class Explorer:
    fitting: Fitting
    options: Options
    seed: int
    filled: Filled
    whole: bool = False
    """Each outcome gives all the bins of its run, and not only those that were empty."""
    steering: Steering = field(default_factory=Steering)

    def runs(self, pool: Pool) -> Generator[Found, None, None]:
        """Without end."""
        size = max(ROUND, pool.size)
        for first in count(0, size):
            numbers = range(first, first + size)
            then = replace(self, filled=dict(self.filled), steering=Steering())
            then.steering.learn(self.steering)
            for found in pool.map(then.run, numbers, partial(then.lose, pool)):
                merge(self.filled, found.outcome.filled or {})
                self.steering.learn(found.steering)
                yield found

    def run(self, number: int) -> Found:
        kind = self.fitting.unit.kind
        dice = Dice(derive(self.seed, f"dense {kind} {number}"))
        case = fit(Case(title_of(self.seed, number), draw_setting(kind, dice), True), self.fitting)
        assert case, "a setting has its block"
        played, steering = case.keys, Steering()

        def drive(session: Session, meter: Meter) -> None:
            nonlocal played, steering
            try:
                rig, fresh = session.rig, lambda: meter.fresh
                steering = improvise(rig, self.fitting, dice, self.steering, fresh)
            finally:
                played = keys_of(session.rig.as_played())

        measure = Measure(self.filled, self.whole, drive)
        outcome = play_watched(self.fitting.name, self.options, measure, case)
        return Found(number, case._replace(keys=played), outcome, steering)

    def lose(self, pool: Pool, number: int, lost: WorkerLost) -> Found:
        """The steps went with the worker. Our block in its place is given much the same."""
        outcome = outcome_of_loss(pool, self.options, lost)
        return replace(self, options=Options()).run(number)._replace(outcome=outcome)

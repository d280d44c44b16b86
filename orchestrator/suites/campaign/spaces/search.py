"""`search`: chooses the next runs from the margins so far, to make them smallest.

Runs come in rounds. A round depends only on the seed and on the records of the rounds before it, so
the workers, the order in which they answer and any interruption change nothing.

Each fault has a trail of its own. Optuna's TPE sampler proposes where on it to look, and steps from
the closest point so far find the bottom of that hollow. The runs of a round go mostly to the faults
that have met a hazard, or have come closest to one.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from random import Random
from typing import Any, Final

from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.extras import needing
from orchestrator.randomness import stream
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.model import Campaign
from orchestrator.suites.campaign.spaces.points import FAULT, Axis, Chart, Point
from orchestrator.suites.campaign.spaces.steps import steps_from
from orchestrator.suites.campaign.spaces.variants import DEFAULT_RUNS, Pick

ROUND_RUNS: Final = (4, 32)
"""A round has a run for each fault, within these bounds."""
SCOUTS: Final = 8
"""A trail's first points are drawn by chance."""
SCOUTS_AT_AN_END: Final = 0.2
"""How often a scout takes the least or the greatest value of an axis."""
PATIENCE: Final = 40
"""A trail's share of the runs has halved after this many without a smaller margin."""
METRES_PER_KMH: Final = 10
NO_MARGIN: Final = 20.0
"""Counts for a margin that the run does not have, in km/h."""
REMEMBERED: Final = 60
"""The sampler is shown this many of a trail's best points, and as many of its latest."""
NUDGE: Final = 2**-12
"""Parts the points that share a value. The sampler sorts them, and NumPy's order of equal values
depends on the processor's vector instructions."""
ASK_EVERY: Final = 4
"""The sampler has at least one run in so many, and all once no step is left."""
ASKS: Final = 4
DRAWS: Final = 300


def score(record: dict[str, Any]) -> float:
    """Both margins as one figure. A sum, so that one that stays put does not hide the other."""
    margin_m, margin_kmh = record["margin_m"], record["margin_kmh"]
    distance = NO_MARGIN if margin_m is None else margin_m / METRES_PER_KMH
    return float(distance + (NO_MARGIN if margin_kmh is None else margin_kmh))


@dataclass
class _Trail:
    fault: int
    visits: list[tuple[float, Point]] = field(default_factory=list)
    taken: set[str] = field(default_factory=set)
    """The points that have been played."""
    best: float = inf
    idle: int = 0
    """Visits since the best."""
    records: list[Point] = field(default_factory=list)
    """The best point, and the one that was best before it."""
    hazardous: bool = False

    def add(self, value: float, point: Point) -> None:
        self.visits.append((value, point))
        self.idle = 0 if value < self.best else self.idle + 1
        if value < self.best:
            self.best, self.records = value, [point, *self.records[:1]]

    def remembered(self) -> list[tuple[float, Point]]:
        older, latest = self.visits[:-REMEMBERED], self.visits[-REMEMBERED:]
        return [*sorted(older, key=lambda visit: visit[0])[:REMEMBERED], *latest]


class Search:
    size = None

    def __init__(self, campaign: Campaign, bases: Sequence[Scenario]) -> None:
        with needing("search"):
            import optuna
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        self._optuna: Any = optuna
        self.chart = Chart(campaign, bases)
        self.runs, self.left_out = campaign.runs or DEFAULT_RUNS, self.chart.left_out
        self._seed = campaign.seed
        self._trails = {fault: _Trail(fault) for fault in self.chart.faults}
        self._axes: dict[tuple[int, str], Axis] = {}

    def rounds(self) -> Iterator[range]:
        least, most = ROUND_RUNS
        width = min(max(least, len(self._trails)), most)
        firsts = range(1, self.runs + 1, width)
        return (range(first, min(first + width, self.runs + 1)) for first in firsts)

    def learn(self, record: dict[str, Any]) -> None:
        """Give it every record of a round, in order, before asking for the next."""
        point = record["point"]
        trail = self._trails[point[FAULT]]

        def recall(axis: Axis) -> int:
            self._axes[trail.fault, axis.name] = axis
            return int(point[axis.name])

        self.chart.walk(trail.fault, recall)
        trail.taken.add(repr(point))
        trail.add(score(record), point)
        trail.hazardous |= record.get("class") == "hazardous"

    def propose(self, runs: range) -> list[tuple[int, Pick]]:
        """The whole of a round. A point is played twice only when no trail has a new one."""
        trails, studies, picks = self._trails, dict[int, Any](), list[tuple[int, Pick]]()
        taken = {fault: set(trail.taken) for fault, trail in trails.items()}
        counts = {fault: len(trail.visits) for fault, trail in trails.items()}
        shares = self._shares()
        for run in runs:
            random, new = stream(self._seed, f"run {run}"), False
            while not new:
                turns = shares or dict.fromkeys(trails, 1.0)
                fault = min(turns, key=lambda f: (min(counts[f], SCOUTS), counts[f] / turns[f]))
                asked = None
                if shares and len(trails[fault].visits) >= SCOUTS:
                    if counts[fault] % ASK_EVERY:
                        asked = self._step(trails[fault], taken[fault])
                    if asked is None:
                        studies[fault] = studies.get(fault) or self._study(trails[fault])
                        asked = self._ask(studies[fault], fault, random, taken[fault])
                pick = asked or self._draw(fault, random, taken[fault] if shares else set())
                new = not shares or repr(pick.point) not in taken[fault]
                if not new:
                    del shares[fault]
            taken[fault].add(repr(pick.point))
            counts[fault] += 1
            picks.append((run, pick))
        return picks

    def _shares(self) -> dict[int, float]:
        """The closest trail gets twice the runs of the second, and three times the third's.

        Each that has met a hazard counts as the closest, since each hazard needs its own bound.
        """
        trails = self._trails.values()
        safe = sorted((t for t in trails if not t.hazardous), key=lambda trail: trail.best)
        ranks = {trail.fault: rank for rank, trail in enumerate(safe, 1)}
        return {t.fault: 1 / ranks.get(t.fault, 1) / (1 + t.idle / PATIENCE) for t in trails}

    def _step(self, trail: _Trail, taken: set[str]) -> Pick | None:
        best, before = trail.records[0], trail.records[-1]
        axes = [self._axes[trail.fault, name] for name in best if name != FAULT]
        for point in steps_from(best, before, [axis for axis in axes if axis.ordered]):
            if repr(point) not in taken:
                with suppress(KeyError):  # One more fault, of which the point says nothing.
                    pick = self.chart.at(point)
                    if repr(pick.point) not in taken and self.chart.fits(pick):
                        return pick
        return None

    def _distribution(self, axis: Axis) -> Any:
        kinds = self._optuna.distributions
        if axis.ordered:
            return kinds.FloatDistribution(-0.5, axis.size - 0.5)
        return kinds.CategoricalDistribution(range(axis.size))

    def _study(self, trail: _Trail) -> Any:
        study = self._optuna.create_study()
        for number, (value, point) in enumerate(trail.remembered()):
            axes = [self._axes[trail.fault, name] for name in point if name != FAULT]
            params = {a.name: point[a.name] + (number * NUDGE if a.ordered else 0) for a in axes}
            kinds = {axis.name: self._distribution(axis) for axis in axes}
            trial = self._optuna.trial.create_trial(params=params, distributions=kinds, value=value)
            study.add_trial(trial)
        return study

    def _ask(self, study: Any, fault: int, random: Random, taken: set[str]) -> Pick | None:
        for _ in range(ASKS):
            study.sampler = self._optuna.samplers.TPESampler(
                seed=random.getrandbits(32), n_startup_trials=0, multivariate=True
            )
            trial = study.ask()

            def suggest(axis: Axis, trial: Any = trial) -> int:
                if axis.ordered:
                    at = trial.suggest_float(axis.name, -0.5, axis.size - 0.5)
                    return min(int(at + 0.5), axis.size - 1)
                return int(trial.suggest_categorical(axis.name, range(axis.size)))

            pick = self.chart.walk(fault, suggest)
            study.tell(trial, state=self._optuna.trial.TrialState.FAIL)
            if repr(pick.point) not in taken and self.chart.fits(pick):
                return pick
        return None

    def _draw(self, fault: int, random: Random, taken: set[str]) -> Pick:
        """By chance. It is a point that was played before only if no other can be found."""

        def draw(axis: Axis) -> int:
            if axis.ordered and random.random() < SCOUTS_AT_AN_END:
                return random.choice((0, axis.size - 1))
            return random.randrange(axis.size)

        old = None
        for _ in range(DRAWS):
            pick = self.chart.walk(fault, draw)
            if self.chart.fits(pick):
                if repr(pick.point) not in taken:
                    return pick
                old = pick
        if old is None:
            raise RigError(
                tr("the search found no set of faults that fits, in {draws} draws", draws=DRAWS)
            )
        return old

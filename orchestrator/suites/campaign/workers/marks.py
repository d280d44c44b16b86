"""The marks that trouble leaves on a run, for comparing it with the same trip without faults."""

from collections.abc import Callable
from math import inf
from typing import Any, Final

from bus.text import tr
from orchestrator.recording.batch import Batch, Event, Observer, Sample

REACTIONS: Final = ("stop", "epk_dropped", "service_brake", "traction_cut")
"""The strongest first. `stop`: the EPK has vented the brake pipe."""
BLANK: Final = tr("blank display")
SAME_WITHIN_S: Final = 5
"""What the faultless trip also does, this near in time, is not the faults' doing."""
_STATES: Final = (*REACTIONS, BLANK)


def _states(sample: Sample) -> tuple[bool, ...]:
    dropped = not sample.epk_powered
    blank = sample.speed_kmh is None or sample.aspect is None
    stop = dropped and sample.emergency_brake
    return stop, dropped, sample.service_brake, sample.traction_cut, blank


_SIGNS: Final[dict[str, Callable[[Event], tuple[str, Any]]]] = {
    "diagnostic": lambda event: (tr("code {code}", code=event["code"]), event["active"]),
    "link": lambda event: (tr("link {block}", block=event["block"]), not event["up"]),
    "brake_pipe": lambda event: (tr("brake pipe"), event["broken"]),
    "dps_lamps": lambda event: (tr("sensor lamp"), event["lit"]),
}


class Marks(Observer):
    """When each sign of trouble and each reaction held, and what the samples were."""

    def __init__(self, beat: Callable[[], None]) -> None:
        self.spans: dict[str, list[list[float]]] = {}
        self.behaviour: list[int] = []
        """A checksum of each batch's samples."""
        self.beat = beat
        self._last = (False,) * len(_STATES)

    def observe(self, batch: Batch) -> None:
        self.beat()
        if batch.rows:
            self.behaviour.append(hash(batch.rows))
        for event in batch.events:
            if event["kind"] in _SIGNS:
                self._set(*_SIGNS[event["kind"]](event), event["t_s"])
        for sample in batch.samples:
            if (states := _states(sample)) != self._last:
                self._last = states
                for mark, on in zip(_STATES, states, strict=True):
                    self._set(mark, on, sample.t_s)

    def _set(self, mark: str, on: object, t_s: float) -> None:
        spans = self.spans.setdefault(mark, [])
        holding = bool(spans) and spans[-1][1] == inf
        if on and not holding:
            spans.append([t_s, inf])
        elif holding and not on:
            spans[-1][1] = t_s

    def differs(self, usual: "Marks") -> bool:
        """For as long as both runs lasted."""
        return any(a != b for a, b in zip(self.behaviour, usual.behaviour, strict=False))

    def beyond(self, usual: "Marks", mark: str, end_s: float) -> float | None:
        """The first time at which the mark held here, and not near then in the usual run."""
        for from_s, to_s in self.spans[mark]:
            for usual_from_s, usual_to_s in usual.spans.get(mark, ()):
                if usual_from_s - SAME_WITHIN_S <= from_s <= usual_to_s + SAME_WITHIN_S:
                    from_s = usual_to_s + SAME_WITHIN_S
            if from_s <= min(to_s, end_s):
                return from_s
        return None

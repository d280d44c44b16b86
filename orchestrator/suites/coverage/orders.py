"""Orders of events: each input early, late, twice, held, with another, and across an upset."""

from collections.abc import Iterator
from functools import cache
from typing import Final, NamedTuple

from bus.text import term, tr
from bus.wiring.wires import BUTTONS, HANDLES
from orchestrator.recording.batch import Batch, Event, Sample
from orchestrator.suites.coverage.situations import situation_of

_LOCOMOTIVE: Final = ("traction", "reverser", "dynamic_brake", "ept")
_PRESSED: Final = (*BUTTONS, *HANDLES)
INPUTS: Final[dict[str, tuple[str, ...]]] = {
    "bs_sn": (
        *(*_PRESSED, *_LOCOMOTIVE, "code", "switch", "epk_key", "mode", "brake"),
        *("train_data", "ground_limit", "tskbm"),
    ),
    "bs_dps": ("traction", "reset"),
    "pu": (*BUTTONS, "switch", "stand"),
    "bk": _LOCOMOTIVE,
    "pm10": ("keys", "stand"),
    "dksv_m": (*HANDLES, "code", "switch", "epk_key", "carrier_hz"),
    "mpd_n": ("ground_limit", "stand"),
    "bs_port": ("mode",),
    "dd_i": ("stand",),
}
"""Buttons, and the actions of steps."""
NEAR_S: Final = 3
TOGETHER_S: Final = 0.5
LATE_S: Final = 8
"""Clause 1.2.18 gives a check so long."""
_UPSETS: Final = {
    "link_lost": tr("a link drops"),
    "link_back": tr("a link returns"),
    "restart": tr("a block restarts"),
}
_CUES: Final = {
    "aspect": tr("the aspect changes"),
    "check": tr("a check begins"),
    "off": tr("the train moves off"),
    "stop": tr("the train stops"),
}
_RESTARTS: Final = ("block.restart", "block.power_off", "block.hang")
_SUPERVISORS: Final = ("bs_sn", "dksv_m")
"""The other blocks know nothing of aspects and checks."""


class _Given(NamedTuple):
    name: str
    t_s: float
    until_s: float


@cache
def _names(kind: str) -> dict[tuple[str, ...], str]:
    names: dict[tuple[str, ...], str] = {}
    cues = _UPSETS | (_CUES if kind in _SUPERVISORS else {})
    for name in INPUTS.get(kind, ()):
        said = term(name)
        names[name, "at all"] = tr("{input} comes", input=said)
        names[name, "twice"] = tr("{input} comes twice", input=said)
        if len(INPUTS[kind]) > 1:
            names[name, "with"] = tr("{input} comes with another input", input=said)
        if kind in _SUPERVISORS:
            names[name, "late"] = tr("{input} comes when a check is overdue", input=said)
        for cue, what in cues.items():
            names[name, "before", cue] = tr("{input} comes just before {cue}", input=said, cue=what)
            names[name, "after", cue] = tr("{input} comes just after {cue}", input=said, cue=what)
            if name in _PRESSED:
                names[name, "held", cue] = tr("{input} is held while {cue}", input=said, cue=what)
        for other in INPUTS[kind]:
            if other != name and {name, other} <= set(_PRESSED):
                both = tr("{input} comes while {other} is held", input=said, other=term(other))
                names[name, "under", other] = both
    return names


def orders_of(kind: str) -> Iterator[tuple[str, bool]]:
    """Each name, and whether it is crossed."""
    return ((name, key[1] == "at all") for key, name in _names(kind).items())


class Orders:
    """Notes one run's inputs and what happens around them."""

    def __init__(self, kind: str, single: bool) -> None:
        self.single = single
        """The Грузовой/Одиночный toggle."""
        self._kind, self._inputs = kind, INPUTS.get(kind, ())
        self._given: list[_Given] = []
        self._situations: list[int] = []
        """Of each cycle."""
        self._cues: list[tuple[str, float]] = []
        self._last: Sample | None = None

    def note(self, batch: Batch) -> None:
        self._given += [_Given(p.button, p.t_s, p.until_s) for p in batch.presses]
        for event in batch.events:
            self._note_event(event)
        for sample in batch.samples:
            last, self._last = self._last or sample, sample
            self._situations.append(situation_of(sample, self.single))
            if sample.aspect != last.aspect and sample.aspect and last.aspect:
                self._cues.append(("aspect", sample.t_s))
            if bool(sample.true_speed_kmh) != bool(last.true_speed_kmh):
                self._cues.append(("off" if sample.true_speed_kmh else "stop", sample.t_s))

    def _note_event(self, event: Event) -> None:
        kind, t_s = event["kind"], event["t_s"]
        if kind == "step":
            self._given.append(_Given(event["action"], t_s, t_s))
            self.single = event["mode"] == "single" if "mode" in event else self.single
        if kind == "vigilance":
            self._cues.append(("check", t_s))
        elif kind == "fault" and event["name"].endswith("link_lost"):
            self._cues.append(("link_lost" if event["active"] else "link_back", t_s))
        elif "power" in event or (kind == "fault" and event["name"] in _RESTARTS):
            self._cues.append(("restart", t_s))

    def found(self) -> Iterator[tuple[str, int]]:
        """Each order's name, with the situation in which it came."""
        names, given = _names(self._kind), [g for g in self._given if g.name in self._inputs]
        for each in given:
            if (cycle := round(each.t_s * 10)) < len(self._situations):
                keys = ((each.name, *order) for order in self._orders(each, given))
                yield from ((names[key], self._situations[cycle]) for key in keys if key in names)

    def _orders(self, one: _Given, given: list[_Given]) -> Iterator[tuple[str, ...]]:
        yield ("at all",)
        for other in given:
            if other.name == one.name:
                yield from [("twice",)] * (0 < one.t_s - other.t_s <= NEAR_S)
            else:
                yield from [("with",)] * (abs(one.t_s - other.t_s) <= TOGETHER_S)
                yield from [("under", other.name)] * (other.t_s < one.t_s < other.until_s)
        answered_s = max(
            (g.t_s for g in given if g.name in HANDLES[:2] and g.t_s < one.t_s), default=0
        )
        for cue, t_s in self._cues:
            if one.t_s + TOGETHER_S < t_s < one.until_s:
                yield "held", cue
            elif abs(one.t_s - t_s) <= NEAR_S:
                yield "before" if one.t_s < t_s else "after", cue
            elif cue == "check" and answered_s < t_s < one.t_s - LATE_S:
                yield ("late",)

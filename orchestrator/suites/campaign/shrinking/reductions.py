"""Ways to make a scenario smaller. Each offers candidates, as plain data, the boldest first."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Final

from railway.route import SHORTEST_SECTION_M

Plain = dict[str, Any]
Reduction = Callable[[Plain], Iterator[Plain]]

_FEATURES: Final = ("limits", "objects", "detectors")
_PLACES: Final = ("at_m", "from_m", "to_m")
_LEAST_SHIFT_S: Final = 2
_LEAST_CUT_M: Final = 50
_CROWD: Final = 12
"""More steps than this are thinned in bulk first."""
_READY_S: Final = 10
_LEAD_INS_S: Final = (6, 16, 45)
_OPTIONS: Final = {"at_s", "at_m", "over_s", "for_s", "with", "section"}


def _halvings(amount: float, least: float) -> Iterator[int]:
    whole = int(amount)
    while whole >= least:
        yield whole
        whole //= 2


def _without_some(items: Sequence[Any], removable: list[int]) -> Iterator[list[Any]]:
    """Without all the removable ones, then without each half, each quarter, and so on."""
    for width in _halvings(len(removable), 1):
        for start in range(0, len(removable), width):
            gone = set(removable[start : start + width])
            yield [item for at, item in enumerate(items) if at not in gone]


def fewer_faults(scenario: Plain) -> Iterator[Plain]:
    steps = scenario["steps"]
    faults = [at for at, step in enumerate(steps) if "inject" in step]
    yield from (scenario | {"steps": kept} for kept in _without_some(steps, faults))
    if len(faults) > 2:
        # One fault may fail alone, although no pair that holds it does.
        for only in faults:
            kept = [step for at, step in enumerate(steps) if at == only or "inject" not in step]
            yield scenario | {"steps": kept}


def fewer_steps(scenario: Plain) -> Iterator[Plain]:
    steps = scenario["steps"]
    others = [at for at, step in enumerate(steps) if "inject" not in step]
    yield from (scenario | {"steps": kept} for kept in _without_some(steps, others))


def _sort_of(step: Plain) -> str:
    return str(step.get("press") or min(step.keys() - _OPTIONS))


def fewer_sorts_of_step(scenario: Plain) -> Iterator[Plain]:
    """Without every press of one button, say, or every change of the code."""
    steps = [step for step in scenario["steps"] if step.get("at_s", 0) <= scenario["duration_s"]]
    sorts = list(dict.fromkeys(map(_sort_of, steps))) if len(steps) > _CROWD else []
    for kept in _without_some(sorts, list(range(len(sorts)))):
        yield scenario | {"steps": [step for step in steps if _sort_of(step) in kept]}


def later_start(scenario: Plain) -> Iterator[Plain]:
    """Only the last seconds are played, once each control has been put as it then stood."""
    steps, end_s = scenario["steps"], scenario["duration_s"]
    for lead_in_s in _LEAD_INS_S if len(steps) > _CROWD else ():
        from_s = end_s - lead_in_s
        if (shift_s := from_s - _READY_S - 4) > 0:
            earlier = (s for s in steps if s.get("at_s", from_s) < from_s and "press" not in s)
            controls = {_sort_of(s): s for s in earlier if "for_s" not in s}
            first = [s | {"at_s": _READY_S * ("speed_kmh" in s)} for s in controls.values()]
            last = [s for s in steps if s.get("at_s", from_s) >= from_s]
            moved = [_back(step, ("at_s",), from_s, shift_s) for step in last]
            yield scenario | {"steps": first + moved, "duration_s": end_s - shift_s + 2}


def plainer_faults(scenario: Plain) -> Iterator[Plain]:
    """A fault that stays on is plainer than one that ends, or comes back."""
    steps = scenario["steps"]
    for at, step in enumerate(steps):
        for keys in ({"for_s", "every_s", "times"}, {"every_s", "times"}):
            if "inject" in step and keys & step.keys():
                plain = {key: value for key, value in step.items() if key not in keys}
                yield scenario | {"steps": [*steps[:at], plain, *steps[at + 1 :]]}


def less_waiting(scenario: Plain) -> Iterator[Plain]:
    """Close the gap before a step, and move all later ones with it."""
    steps, before_s = scenario["steps"], 0.0
    for at_s in sorted({step["at_s"] for step in steps if "at_s" in step}):
        for shift_s in _halvings(at_s - before_s, _LEAST_SHIFT_S):
            yield scenario | {"steps": [_back(step, ("at_s",), at_s, shift_s) for step in steps]}
        before_s = at_s


def shorter_faults(scenario: Plain) -> Iterator[Plain]:
    steps = scenario["steps"]
    for at, step in enumerate(steps):
        if "inject" in step and step.get("for_s", 0) >= 2 * _LEAST_SHIFT_S:
            shorter = step | {"for_s": step["for_s"] // 2}
            yield scenario | {"steps": [*steps[:at], shorter, *steps[at + 1 :]]}


def _back(item: Plain, keys: Sequence[str], beyond: float, shift: float) -> Plain:
    moved = {key: round(item[key] - shift, 6) for key in keys if item.get(key, -1) >= beyond}
    return item | moved


def less_route(scenario: Plain) -> Iterator[Plain]:
    route = scenario.get("route")
    if not route:
        return
    yield scenario | {"route": None}
    for group in _FEATURES:
        features = route.get(group, [])
        for kept in _without_some(features, list(range(len(features)))):
            yield scenario | {"route": route | {group: kept}}
    sections = route["sections"]
    for count in _halvings(len(sections) - 1, 1):
        yield _without_sections(scenario, len(sections) - count, count)
        yield _without_sections(scenario, 0, count)


def shorter_sections(scenario: Plain) -> Iterator[Plain]:
    sections, end_m = (scenario.get("route") or {}).get("sections", ()), 0.0
    for at, section in enumerate(sections):
        end_m += section["length_m"]
        for cut_m in _halvings(section["length_m"] - SHORTEST_SECTION_M, _LEAST_CUT_M):
            shorter = section | {"length_m": section["length_m"] - cut_m}
            yield _cut_out(scenario, [*sections[:at], shorter, *sections[at + 1 :]], end_m, cut_m)


def _without_sections(scenario: Plain, first: int, count: int) -> Plain:
    sections, after = scenario["route"]["sections"], first + count
    lengths_m = [section["length_m"] for section in sections]
    kept = sections[:first] + sections[after:]
    cut = _cut_out(scenario, kept, sum(lengths_m[:after]), sum(lengths_m[first:after]))
    for step in cut["steps"]:
        step.update(_back(step, ("section",), after + 1, count))
        if "with" in step:
            step["with"] = _back(step["with"], ("section",), after + 1, count)
    return cut


def _cut_out(scenario: Plain, sections: list[Plain], end_m: float, cut_m: float) -> Plain:
    """With these sections, which lack the `cut_m` that led up to `end_m`. All beyond moves back."""
    route = scenario["route"] | {"sections": sections}
    for group in _FEATURES:
        route[group] = [_back(each, _PLACES, end_m, cut_m) for each in route.get(group, ())]
    steps = [_back(step, ("at_m",), end_m, cut_m) for step in scenario["steps"]]
    return scenario | {"route": route, "steps": steps}


OF_A_CROWD: Final[tuple[Reduction, ...]] = (later_start, fewer_sorts_of_step)
OF_THE_TRIP: Final[tuple[Reduction, ...]] = (
    fewer_steps,
    less_route,
    less_waiting,
    plainer_faults,
    shorter_faults,
    shorter_sections,
)

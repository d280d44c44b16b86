"""The cases for a block: every module of `stimuli` has its say, and each case is fitted to it."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Final

from bus.wiring.profiles import PROFILES
from bus.wiring.units import Fitting
from orchestrator.faults import FAULTS
from orchestrator.suites.conform import stimuli
from orchestrator.suites.conform.case import Case, Keys

BROADEST: Final = "contracts"
"""Its cases take every field across its range, so they go before the others of their length."""
_BROAD_WEIGHT: Final = 0.1


def cases_for(fitting: Fitting) -> list[Case]:
    """The cheapest and broadest first, and generated trips last."""
    ranked = []
    for module in iter_modules(stimuli.__path__):
        weight = _BROAD_WEIGHT if module.name == BROADEST else 1
        for case in import_module(f"{stimuli.__name__}.{module.name}").cases(fitting):
            if fitted := fit(case, fitting):
                ranked.append(((case.trip, case.keys["duration_s"] * weight), fitted))
    return [case for _, case in sorted(ranked, key=lambda entry: entry[0])]


def fit(case: Case, fitting: Fitting) -> Case | None:
    """None if the case's profile lacks the block."""
    locomotive = dict(case.keys.get("locomotive", {}))
    if fitting.unit.kind not in PROFILES[locomotive.get("profile", "saut_k")].kinds:
        return None
    steps = list(case.keys.get("steps", ()))
    if fitting.unit.kind == "pm6":
        locomotive["pm6"] = True
    if fitting.cab == 2:
        locomotive["cabs"] = 2
        steps = [{"at_s": 0, "cab": 2}, *map(_in_other_cab, steps)]
    keys = {key: value for key, value in case.keys.items() if key != "expect"}
    return case._replace(keys=keys | {"name": case.title, "locomotive": locomotive, "steps": steps})


def _in_other_cab(step: Keys) -> Keys:
    if "cab" in step:
        return step | {"cab": 3 - step["cab"]}
    fault = FAULTS.get(step.get("inject", ""))
    if fault and "cab" in fault.model_fields:
        parameters = step.get("with") or {}
        return step | {"with": parameters | {"cab": 3 - parameters.get("cab", 1)}}
    return step

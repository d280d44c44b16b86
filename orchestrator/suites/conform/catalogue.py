"""The cases for a block: every module of `stimuli` has its say, and each case is fitted to it."""

from types import ModuleType

from bus.wiring.profiles import PROFILES
from bus.wiring.units import Fitting
from orchestrator.faults import FAULTS
from orchestrator.suites.conform.case import Case, Keys
from orchestrator.suites.conform.stimuli import (
    codes,
    contracts,
    free_runs,
    line,
    places,
    systems,
    trips,
)
from orchestrator.suites.conform.stimuli import dense as dense_runs


def cases_for(fitting: Fitting, dense: bool = True) -> list[Case]:
    """The broadest first, so that a wrong block fails soon."""
    modules = (contracts, *[dense_runs] * dense, line, codes, places, systems, free_runs, trips)
    fitted = (fit(case, fitting) for module in modules for case in _in_order(module, fitting))
    return list(filter(None, fitted))


def _in_order(module: ModuleType, fitting: Fitting) -> list[Case]:
    """The shortest first. The dense runs are stored with the richest first."""
    cases = list(module.cases(fitting))
    return cases if module is dense_runs else sorted(cases, key=lambda c: c.keys["duration_s"])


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

"""What may have caused a harm, each with the way to play the same run without it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Final

from bus.text import tr
from orchestrator.faults.base import Fault
from orchestrator.rules.manual.braking import Brakes, least_coefficient
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from railway.route import Route, Section
from railway.track import CLOSED
from railway.user_input.schema import build

LATE_SIGNAL: Final = tr("the signal changed too late for a service braking")
LATE_RADIO_LIMIT: Final = tr("the limit was sent by radio too late for a service braking")
RADIO_READY_S: Final = 2
ENDLESS: Final = Route(sections=(Section(length_m=10_000_000),))


@dataclass(frozen=True)
class Suspect:
    cause: str
    remove: Callable[[Scenario], Scenario] = field(compare=False)
    about: object = None
    """Tells apart those of one cause."""
    out_of_circuit: bool = False
    """SAUT promises nothing at all meanwhile."""


def _without_steps(unwanted: Callable[[Step], object], scenario: Scenario) -> Scenario:
    steps = tuple(step for step in scenario.steps if not unwanted(step))
    return scenario.model_copy(update={"steps": steps})


def _of_action(cause: str, *actions: str, out_of_circuit: bool = False) -> Suspect:
    remove = partial(_without_steps, lambda step: step.action in actions)
    return Suspect(cause, remove, None, out_of_circuit)


def _earlier(step: Step, replaced: Callable[[Step], object], scenario: Scenario) -> Scenario:
    steps = step, *_without_steps(replaced, scenario).steps
    return scenario.model_copy(update={"steps": steps})


def _with_sections(change: Callable[[Section], dict[str, Any]], scenario: Scenario) -> Scenario:
    route = scenario.route or ENDLESS
    sections = tuple(section.model_copy(update=change(section)) for section in route.sections)
    return scenario.model_copy(update={"route": route.model_copy(update={"sections": sections})})


def _with_brakes(assumed: Brakes, scenario: Scenario) -> Scenario:
    train = scenario.train
    worth = least_coefficient(train.model_copy(update={"brake_coefficient": 1.0}))
    changes = {
        "brake_coefficient": max(train.brake_coefficient, assumed.coefficient / worth),
        "preparation_s": min(scenario.preparation_s, assumed.preparation_s),
    }
    return scenario.model_copy(update={"train": train.model_copy(update=changes)})


def _with_warnings(scenario: Scenario) -> Scenario:
    """Each open signal shows what the block system would have it show."""

    def set_open(step: Step) -> bool:
        return step.signal is not None and step.signal not in ("auto", *CLOSED)

    steps = tuple(
        step.model_copy(update={"signal": "auto"}) if set_open(step) else step
        for step in scenario.steps
    )
    automatic = _with_sections(lambda s: {} if s.signal in CLOSED else {"signal": "auto"}, scenario)
    return automatic.model_copy(update={"steps": steps})


AT_ALS: Final = _of_action(tr("the switch was at АЛС"), "switch", out_of_circuit=True)
KEY_OFF: Final = _of_action(tr("the EPK key was off"), "epk_key", out_of_circuit=True)
STAND_CODE: Final = _of_action(tr("the test stand gave the rail code"), "code", out_of_circuit=True)
STAND_SOURCES: Final = _of_action(
    tr("the test stand gave false inputs"), "stand", out_of_circuit=True
)
WRONG_CARRIER: Final = _of_action(tr("the driver chose another carrier"), "carrier_hz")
EARLY_OS: Final = Suspect(
    tr("the driver ended the limit with ОС while still in it"),
    partial(_without_steps, lambda step: "os" in (step.press or ())),
)
NO_LINE_DATA: Final = Suspect(
    tr("the line had no generator or rail code to tell SAUT in time"),
    partial(_with_sections, lambda _: {"generator": "saut_cm", "coded": True}),
)
NO_WARNING: Final = Suspect(tr("the signal before it was set to give no warning"), _with_warnings)
DESCENT: Final = Suspect(
    tr("on this descent the train gains speed faster than its brakes can come on"),
    partial(_with_sections, lambda section: {"gradient_permille": 0}),
)
TRACTION_IN_WHISTLE: Final = Suspect(
    tr("the driver kept pulling while the EPK whistled, and this system cannot cut traction"),
    lambda scenario: scenario,
)
"""No key of a scenario says this: the replay's own driver shuts off when the EPK whistles."""


def weak_brakes(assumed: Brakes) -> Suspect:
    cause = tr("the brakes were weaker or slower than SAUT assumes")
    return Suspect(cause, partial(_with_brakes, assumed), assumed)


def late_signal(section: int, signal: str) -> Suspect:
    step = build(Step, {"at_s": 0, "signal": signal, "section": section})
    remove = partial(_earlier, step, lambda each: each.section == section)
    return Suspect(LATE_SIGNAL, remove, section)


def late_radio_limit(limit: dict[str, int]) -> Suspect:
    step, number = build(Step, {"at_s": RADIO_READY_S, "ground_limit": limit}), limit["number"]
    remove = partial(_earlier, step, lambda s: s.ground_limit and s.ground_limit.number == number)
    return Suspect(LATE_RADIO_LIMIT, remove, number)


def of_fault(fault: Fault) -> Suspect:
    remove = partial(_without_steps, lambda step: step.inject and step.fault == fault)
    return Suspect(fault.name, remove, repr(fault.plain()))

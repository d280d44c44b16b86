"""BS-DPS's rules. Those marked as the maker's allow all that its firmware of 2014 does."""

from typing import Any, Final

from orchestrator.rules.contracts.bs_dps.pulses import OLDEST_S
from orchestrator.rules.contracts.engine.allowed import ANY, Either
from orchestrator.rules.contracts.engine.terms import Terms
from orchestrator.rules.rule import MAKER, MANUAL, OURS, Rule

FINDING_S: Final = 2.5
"""To find a sensor's fault, or to change sensors: half of Appendix Б's 5 s (ours)."""

TERMS: Final = Terms("bs_dps", remembered=("dps_reset",))
SPEED: Final = TERMS.rule(
    "speed",
    MANUAL,
    "1.2.2",
    "The speed word is within 1 km/h of a sensor's speed at some moment of the last 1.3 s.",
    covers="DPS_SPEED.speed_kmh",
)
OF_SELECTED: Final = TERMS.rule(
    "selected_speed", MAKER, "RS-485", "The speed word is that of the sensor named as selected."
)
ONE_CHANNEL: Final = TERMS.rule(
    "one_channel", OURS, "1.2.19", "A sensor with one open channel still measures on the other."
)
ODOMETER: Final = TERMS.rule(
    "odometer",
    MANUAL,
    "1.2.2",
    "The odometer counts the selected sensor's distance, either way, to ±2 m in 9,999 m.",
    covers="odometer",
)
ACCELERATION: Final = TERMS.rule(
    "acceleration",
    MAKER,
    "RS-485",
    "The acceleration follows the speed's change, to 90% within 5 s, and to ±0.06 m/s².",
    covers="DPS_STATE.acceleration_ms2 DPS_STATE.slowing",
)
STANDSTILL: Final = TERMS.rule(
    "standstill", MAKER, "RS-485", "Standstill is set after 1.64 s without an edge, not in motion."
)
DIRECTION: Final = TERMS.rule(
    "direction", MAKER, "RS-485", "A sensor runs backwards just while its channel 2 leads."
)
OPEN_CHANNEL: Final = TERMS.rule(
    "open_channel", MAKER, "1.4.8", "In motion, a sensor whose channels' counts differ is faulty."
)
NO_FALSE_FAULT: Final = TERMS.rule(
    "no_false_fault",
    MAKER,
    "1.4.8",
    "A sensor is healthy unless its pulses were wrong in the last 64 s of running.",
)
SILENCE: Final = TERMS.rule(
    "silent_sensor",
    OURS,
    "1.2.19",
    "A sensor is faulty if silent beside one over 3 km/h, or if it falls silent from over 10 km/h.",
)
NO_PULSES: Final = TERMS.rule(
    "traction_without_pulses",
    OURS,
    "Appendix Б",
    "After 76 s of traction without pulses, both sensors are faulty.",
)
QUADRATURE: Final = TERMS.rule(
    "quadrature", OURS, "1.4.8", "A sensor whose two channels switch together is faulty."
)
DISTRUST: Final = TERMS.rule(
    "distrust", OURS, "1.4.8", "A faulty sensor is not trusted again in less than 64 s."
)
CHOICE: Final = TERMS.rule(
    "choice",
    MAKER,
    "RS-485",
    "Under traction the slower sensor is used; otherwise, or after 64 s apart, the faster.",
)
SPARE: Final = TERMS.rule(
    "healthy_sensor", MANUAL, "1.2.19", "While one sensor is faulty, the other is used."
)
NOT_SILENT: Final = TERMS.rule(
    "running_sensor", OURS, "1.2.19", "A sensor that is silent beside a running one is not used."
)
RESTARTED: Final = TERMS.rule(
    "restarted", MAKER, "RS-485", "The restart flag is set after power-on, for 2.5 to 8 s."
)
WHEELS: Final = TERMS.rule(
    "wheels", MAKER, "RS-485", "Once a COMMAND has come, ports 2 and 3 give the EEPROM's wheels."
)
LAMPS: Final = TERMS.rule(
    "lamps",
    OURS,
    "1.4.8",
    "A channel's lamp lights for its fault alone, and is kept through power cuts until a reset.",
)


def _known(value: Any) -> Any:
    return ANY if value is None else value


@TERMS.gives("DPS_STATE", "standstill", STANDSTILL, OLDEST_S)
def _standstill(standing: bool | None) -> Any:
    return _known(standing)


@TERMS.gives("DPS_STATE", "backwards_1", DIRECTION, OLDEST_S)
def _first_direction(ways: tuple[bool | None, ...]) -> Any:
    return _known(ways[0])


@TERMS.gives("DPS_STATE", "backwards_2", DIRECTION, OLDEST_S)
def _second_direction(ways: tuple[bool | None, ...]) -> Any:
    return _known(ways[1])


def _health(sensor: int, rule: Rule, healthy: bool, late_s: float) -> None:
    """`findings` holds, for each sensor, the rules that now have a say on its health."""
    TERMS.gives("DPS_STATE", f"healthy_{sensor + 1}", rule, late_s)(
        lambda findings: healthy if rule in findings[sensor] else ANY
    )


for _sensor in range(2):
    for _rule in (OPEN_CHANNEL, SILENCE, NO_PULSES, QUADRATURE):
        _health(_sensor, _rule, False, FINDING_S)
    _health(_sensor, DISTRUST, False, 0.1)
    _health(_sensor, NO_FALSE_FAULT, True, FINDING_S)


def _selection(rule: Rule) -> None:
    TERMS.gives("DPS_STATE", "selected", rule, FINDING_S)(
        lambda choice: choice[1] if choice and choice[0] is rule else ANY
    )


for _rule in (CHOICE, SPARE, NOT_SILENT):
    _selection(_rule)


@TERMS.gives("DPS_STATE", "restarted", RESTARTED)
def _restarted(just_started: bool | None) -> Any:
    return _known(just_started)


def _wheel(mm: int | None, commanded: bool | None) -> Any:
    return ANY if mm is None else mm if commanded else Either(mm, 0)


@TERMS.gives("DPS_WHEEL_1", "diameter_mm", WHEELS)
def _first_wheel(wheels_mm: Any, commanded: bool | None) -> Any:
    return _wheel(wheels_mm and wheels_mm[0], commanded)


@TERMS.gives("DPS_WHEEL_2", "diameter_mm", WHEELS)
def _second_wheel(wheels_mm: Any, commanded: bool | None) -> Any:
    return _wheel(wheels_mm and wheels_mm[1], commanded)


@TERMS.gives("dps_lamps", "", LAMPS, FINDING_S)
def _lamps(lamps: tuple[bool | None, ...]) -> Any:
    return tuple(map(_known, lamps))

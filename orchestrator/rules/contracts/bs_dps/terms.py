"""BS-DPS's rules. Those marked as the maker's allow all that its firmware of 2014 does."""

from collections.abc import Iterator
from functools import partial
from operator import itemgetter
from typing import Any, Final

from bus.timebase import CYCLE_S
from orchestrator.rules.contracts.bs_dps.health import FINDING_S
from orchestrator.rules.contracts.bs_dps.monitor import Sensors
from orchestrator.rules.contracts.bs_dps.pulses import OLDEST_S
from orchestrator.rules.contracts.common import contract_of, either
from orchestrator.rules.rule import MAKER, MANUAL, OURS
from orchestrator.rules.statements import (
    ANY,
    Signal,
    cases,
    computed,
    during,
    fact,
    follows,
    signal,
    when,
)

SPEED_ERROR_KMH: Final = 1
CHANGE_OVER_S: Final = 1.5
"""The selected sensor's flag, its speed and its distance may change over this far apart."""
DISTANCE_ERROR_M: Final = 2
ODOMETER_LATE_S: Final = 0.2
ACCELERATION_ERROR_MS2: Final = 0.06

rule, of = contract_of("bs_dps"), partial(fact, Sensors)
measuring, choice = of("measuring"), of("health.choice")
word_kmh, kmh = signal("DPS_SPEED.speed_kmh"), of("used.kmh", "sensor_kmh")


def _could_hold(sensor: str) -> Signal:
    low, high = (of(f"{sensor}.{end}_kmh", f"{sensor}_{end}_kmh") for end in ("least", "most"))
    return (word_kmh >= low - SPEED_ERROR_KMH) & (word_kmh <= high + SPEED_ERROR_KMH)


def _health(finding: str, healthy: bool, late_s: float = FINDING_S) -> Iterator[Any]:
    for n in range(2):
        found = of(f"health.findings[{n}]").has(finding)
        yield follows(f"DPS_STATE.healthy_{n + 1}", found.then(healthy, ANY), late_s)


def _selects(reason: str) -> Any:
    sensor = computed(itemgetter(1), choice)
    return follows("DPS_STATE.selected", choice.has(reason).then(sensor, ANY), FINDING_S)


def _wheel(n: int) -> Any:
    mm = of(f"wheels_mm[{n}]")
    expected = cases((mm == 0, ANY), (of("commanded"), mm), otherwise=either(mm, 0))
    return follows(f"DPS_WHEEL_{n + 1}.diameter_mm", expected)


read = measuring & ~word_kmh.blank
fits = (abs(word_kmh - kmh) <= SPEED_ERROR_KMH) | _could_hold("used")
fitted = ((read & fits) | (of("tap.t_s") < of("measuring_s") + CYCLE_S / 2)).within(CHANGE_OVER_S)
moving = read & ((kmh > 0) | ~fits)
of_the_other, one_channel = ~fits & _could_hold("other"), ~of("used.open").blank
changing_over = (fitted & (of_the_other | ~of("calm"))).named("changing_over")

late_m = (abs(kmh - of("odometer.first_kmh")) / 3.6 * ODOMETER_LATE_S).named("late_m")
error_m = abs(of("odometer.error_m", "odometer_error_m"))
counts_right = (error_m <= DISTANCE_ERROR_M) | (error_m <= DISTANCE_ERROR_M + late_m)

size_ms2 = signal("DPS_STATE.acceleration_ms2")
word_ms2 = signal("DPS_STATE.slowing").then(-size_ms2, size_ms2)
least_ms2 = of("acceleration.least_ms2") - ACCELERATION_ERROR_MS2
most_ms2 = of("acceleration.most_ms2") + ACCELERATION_ERROR_MS2

rule(
    "speed",
    MANUAL,
    "1.2.2",
    "The speed word is within 1 km/h of a sensor's speed at some moment of the last 1.3 s.",
    during(moving & ~one_channel & ~of_the_other).expect(fits | changing_over),
)
rule(
    "selected_speed",
    MAKER,
    "RS-485",
    "The speed word is that of the sensor named as selected.",
    during(moving & (of_the_other | ~choice.blank)).expect(~of_the_other | changing_over),
)
rule(
    "one_channel",
    OURS,
    "1.2.19",
    "A sensor with one open channel still measures on the other.",
    during(moving & one_channel & ~of_the_other).expect(fits | changing_over),
)
rule(
    "odometer",
    MANUAL,
    "1.2.2",
    "The odometer counts the selected sensor's distance, either way, to ±2 m in 9,999 m.",
    during(measuring & ((kmh > 0) | ~counts_right)).expect(counts_right, CHANGE_OVER_S),
)
rule(
    "acceleration",
    MAKER,
    "RS-485",
    "The acceleration follows the speed's change, to 90% within 5 s, and to ±0.06 m/s².",
    when(measuring & of("stepped") & ((least_ms2 > -1) | (most_ms2 < 1))).expect(
        (word_ms2 >= least_ms2) & (word_ms2 <= most_ms2)
    ),
)
rule(
    "standstill",
    MAKER,
    "RS-485",
    "Standstill is set after 1.64 s without an edge, not in motion.",
    follows("DPS_STATE.standstill", of("standing").or_else(ANY), OLDEST_S),
)
rule(
    "direction",
    MAKER,
    "RS-485",
    "A sensor runs backwards just while its channel 2 leads.",
    follows("DPS_STATE.backwards_1", of("backwards[0]").or_else(ANY), OLDEST_S),
    follows("DPS_STATE.backwards_2", of("backwards[1]").or_else(ANY), OLDEST_S),
)
rule(
    "open_channel",
    MAKER,
    "1.4.8",
    "In motion, a sensor whose channels' counts differ is faulty.",
    *_health("open_channel", False),
)
rule(
    "no_false_fault",
    MAKER,
    "1.4.8",
    "A sensor is healthy unless its pulses were wrong in the last 64 s of running.",
    *_health("sound", True),
)
rule(
    "silent_sensor",
    OURS,
    "1.2.19",
    "A sensor is faulty if silent beside one over 3 km/h, or if it falls silent from over 10 km/h.",
    *_health("silence", False),
)
rule(
    "traction_without_pulses",
    OURS,
    "Appendix Б",
    "After 76 s of traction without pulses, both sensors are faulty.",
    *_health("no_pulses", False),
)
rule(
    "quadrature",
    OURS,
    "1.4.8",
    "A sensor whose two channels switch together is faulty.",
    *_health("quadrature", False),
)
rule(
    "distrust",
    OURS,
    "1.4.8",
    "A faulty sensor is not trusted again in less than 64 s.",
    *_health("distrust", False, 0.1),
)
rule(
    "choice",
    MAKER,
    "RS-485",
    "Under traction the slower sensor is used; otherwise, or after 64 s apart, the faster.",
    _selects("speeds"),
)
rule(
    "healthy_sensor",
    MANUAL,
    "1.2.19",
    "While one sensor is faulty, the other is used.",
    _selects("health"),
)
rule(
    "running_sensor",
    OURS,
    "1.2.19",
    "A sensor that is silent beside a running one is not used.",
    _selects("silence"),
)
rule(
    "restarted",
    MAKER,
    "RS-485",
    "The restart flag is set after power-on, for 2.5 to 8 s.",
    follows("DPS_STATE.restarted", of("just_started").or_else(ANY)),
)
rule(
    "wheels",
    MAKER,
    "RS-485",
    "Once a COMMAND has come, ports 2 and 3 give the EEPROM's wheels.",
    *map(_wheel, range(2)),
)
rule(
    "lamps",
    OURS,
    "1.4.8",
    "A channel's lamp lights for its fault alone, and is kept through power cuts until a reset.",
    follows("dps_lamps", tuple(of(f"lamps[{n}]").or_else(ANY) for n in range(4)), FINDING_S),
)

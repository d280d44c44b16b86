"""BS-SN's rules on speed, direction and the sensors' health."""

from typing import Final

from bus.rs485 import ports
from orchestrator.rules.codes.shown import Shown
from orchestrator.rules.contracts.bs_sn.monitor import SENT_S, Metres
from orchestrator.rules.contracts.bs_sn.words import BS_DPS, Words
from orchestrator.rules.contracts.common import between, contract_of, either
from orchestrator.rules.rule import MAKER, MANUAL, OURS
from orchestrator.rules.statements import (
    ANY,
    Either,
    Signal,
    cases,
    computed,
    derived,
    fact,
    follows,
    least,
    near,
    signal,
    when,
)
from orchestrator.rules.unknowns import DOUBTED

WRITTEN_S: Final = 0.5
ROUNDING_KMH: Final = 0.999
FASTEST_SHOWN_KMH: Final = 254
MOVING_KMH: Final = 1
DISTANCE_ERROR_M: Final = 3
"""Clause 1.2.2's 2 m, and the rounding of two figures."""
_NO_SPEED: Final = 2

rule = contract_of("bs_sn")
doubted, cab = fact(Words, "doubted"), fact(Words, "cab").or_else(ANY)


def usable(name: str, address: int) -> Signal:
    """A field of a word that BS-SN reads. It is blank once it is stale."""
    silent = derived(name.partition(".")[0]).blank
    return (doubted.has(address) & ~silent).then(DOUBTED, signal(name))


def in_leading_cab(name: str, addresses: tuple[int, ...]) -> Signal:
    return (cab == 1).then(
        usable(name, addresses[0]), usable(name.replace(".", "_2."), addresses[1])
    )


kmh, ms2 = usable("DPS_SPEED.speed_kmh", BS_DPS), signal("DPS_STATE.acceleration_ms2")
slowing, selected = signal("DPS_STATE.slowing"), signal("DPS_STATE.selected") == 1
healthy_1, healthy_2 = (usable(f"DPS_STATE.healthy_{n}", BS_DPS).or_else(False) for n in "12")
measuring = ~signal("DPS_STATE.restarted").or_else(True)
trusted = ~kmh.blank & measuring & (healthy_1 | healthy_2)
whole_kmh = between(least(kmh, FASTEST_SHOWN_KMH) - ROUNDING_KMH, kmh + ROUNDING_KMH)
shown_kmh = cases(
    (kmh.blank, None),
    (trusted, whole_kmh),
    (kmh > 0, either(whole_kmh, None)),
    otherwise=measuring.then(None, ANY),
)
sent_kmh = computed(near, kmh, ROUNDING_KMH), ((kmh > 0) & (kmh < 1)).then(ANY, kmh > 0)
sent_ms2 = computed(near, ms2, 1 / 128), (slowing & (ms2 < 0.05)).then(ANY, slowing)
faulty = selected.then(~healthy_2, ~healthy_1), selected.then(~healthy_1, ~healthy_2)
sensors = cases(
    (derived("DPS_STATE").blank, (_NO_SPEED, ANY, ANY, ANY)),
    (doubted.has(BS_DPS), DOUBTED),
    otherwise=((healthy_1 | healthy_2).then(0, _NO_SPEED), selected.then(1, 0), *faulty),
)
fault = healthy_1.then(healthy_2.then(0, 4), healthy_2.then(3, Either(1, 2)))

back_1, back_2 = signal("DPS_STATE.backwards_1"), signal("DPS_STATE.backwards_2")
agreed = ~(healthy_1 & healthy_2 & (back_1 != back_2)) & ~fact(Shown, "names").has("01-14")
backwards = healthy_1.then(back_1, back_2) != (cab == 2)
controller, forward = (
    in_leading_cab(f"BK_INPUTS.{f}", ports.BK) for f in ("controller", "forward")
)
# Under forward traction, the sensor may be found reversed before 01-14 is out.
suspect = backwards & controller.known & controller & forward
reverse = (trusted & agreed & (kmh > MOVING_KMH) & ~suspect).then(backwards, ANY)

run_m, moved_m = fact(Metres, "run_m", "odometer_m"), fact(Metres, "moved_m", "IPD_STATE_m")
late_m = (fact(Metres, "fastest_kmh") / 3.6 * SENT_S).named("late_m")

rule(
    "shown_speed",
    MANUAL,
    "1.2.2, 1.2.3",
    "Vф is BS-DPS's speed to 1 km/h, and blank without it.",
    follows("SHOW_SPEEDS.speed_kmh", shown_kmh, WRITTEN_S),
)
rule(
    "speed",
    MAKER,
    "CAN",
    "IPD_STATE gives BS-DPS's speed and acceleration, and if it has pulses.",
    follows("IPD_STATE.speed_kmh,pulses", trusted.then(sent_kmh, DOUBTED), SENT_S),
    follows("IPD_STATE.acceleration_ms2,slowing", trusted.then(sent_ms2, DOUBTED), SENT_S),
)
rule(
    "sensors",
    MAKER,
    "CAN",
    "IPD_STATE and IPD_DPS_FAULT give the sensors' health and the choice.",
    follows("IPD_STATE.status,active_sensor,active_faulty,standby_faulty", sensors, SENT_S),
    follows("IPD_DPS_FAULT.fault", fault, SENT_S),
)
rule(
    "direction",
    OURS,
    "2.2",
    "The direction sent and shown is the healthy sensors', as the leading cab faces.",
    follows("IPD_STATE.reverse", reverse, SENT_S),
    follows("SHOW_FLAGS.reverse", reverse, WRITTEN_S),
)
rule(
    "position",
    MAKER,
    "1.2.2",
    "IPD_STATE's metres follow the odometer to ±2 m, up going forward and down in reverse.",
    when(fact(Metres, "compared") & ((run_m != 0) | (moved_m != 0))).expect(
        abs(moved_m - run_m) <= DISTANCE_ERROR_M + late_m
    ),
)

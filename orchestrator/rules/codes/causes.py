"""The table of causes: for each code, what BS-SN must have heard or found."""

from collections.abc import Iterator
from itertools import compress
from operator import contains, or_
from typing import Any, Final, NamedTuple

from bus.rs485 import ports
from bus.signals import Code
from orchestrator.codes import POWER_ON_S
from orchestrator.rules.codes.findings import (
    FIX_ERROR_M,
    MINUTE_S,
    STALLED_S,
    Findings,
    Links,
    Memories,
    Step,
    Unreported,
)
from orchestrator.rules.codes.identities import IN_TIME_S, UNREADABLE, Identities
from orchestrator.rules.codes.shown import PROCESSOR, has, second_cab, shown, two_cabs
from orchestrator.rules.statements import Signal, computed, derived, fact, least, signal
from orchestrator.rules.unknowns import OPEN_QUESTION, UNANSWERED

APART_MPA: Final = 0.032
HEARTBEAT_S: Final = 1.2
MOVING_KMH: Final = 3
DRAINED_MPA: Final = 0.15
SURE_MOTION_M: Final = 40
CONCLUDED_S: Final = POWER_ON_S - IN_TIME_S
DPS, RECORDER, DD_I = *ports.BS_DPS, *ports.RECORDER, *ports.DD_I


class Row(NamedTuple):
    code: Code
    rule: str
    cause: Signal
    """While it stands, the code must come."""
    sign: Signal
    """While this does, the code may. It is true wherever the cause is."""
    within_s: float = 5
    clears_s: float = 5


silent, missed, hung = fact(Links, "silent"), fact(Links, "missed"), fact(Unreported, "hung")
certain, possible = fact(Identities, "certain"), fact(Identities, "possible")
corrupted = fact(Memories, "corrupted")
kmh = signal("DPS_SPEED.speed_kmh").or_else(0)


def _clear(name: str) -> Signal:
    return ~signal(name).or_else(True)


def _no_pressure(message: str) -> Signal:
    return signal(f"{message}.pressure_mpa").blank & ~derived(message).blank


def _apart(first_mpa: float | None, second_mpa: float | None) -> float:
    return 0 if first_mpa is None or second_mpa is None else round(abs(first_mpa - second_mpa), 4)


def _halves_mpa(cab: str) -> tuple[Signal, Signal]:
    return signal(f"PU_PRESSURE{cab}.pressure_mpa"), signal(f"PU_PRESSURE_B{cab}.pressure_mpa")


def _words_of_cab(n: int, cab: str) -> Iterator[tuple[int, int, str, Signal]]:
    missing = _no_pressure(f"PU_PRESSURE{cab}") | _no_pressure(f"PU_PRESSURE_B{cab}")
    half, apart_mpa = ports.PU_SECOND_HALF[n], computed(_apart, *_halves_mpa(cab))
    old = has(fact(Identities, "old_pus"), half)
    yield ports.PU[n], 10, "equalising_sensor", missing
    yield half, 11, "calibration", _clear(f"PU_PRESSURE_B{cab}.calibrated") & ~old
    yield half, 12, "half_sets", (apart_mpa > APART_MPA) & fact(Memories, "compares_half_sets")
    yield ports.BK[n], 12, "outputs_not_ready", _clear(f"BK_INPUTS{cab}.ready")
    yield ports.PM10[n], 2, "display_parts", ~fact(Links, f"display{cab}.satellite_module")
    yield ports.PM10[n], 4, "display_parts", ~fact(Links, f"display{cab}.coprocessor")


faulty_1, faulty_2 = _clear("DPS_STATE.healthy_1"), _clear("DPS_STATE.healthy_2")
_WORDS: Final[tuple[tuple[int, int, str, Signal], ...]] = (
    (DPS, 11, "speed_sensor", faulty_1 & ~faulty_2),
    (DPS, 12, "speed_sensor", faulty_2 & ~faulty_1),
    (DPS, 13, "speed_sensor", faulty_1 & faulty_2),
    (RECORDER, 20, "recorder", ~fact(Links, "recorder.transport_linked")),
    (RECORDER, 32, "recorder", ~fact(Links, "recorder.jumpers_right")),
    (DD_I, 2, "transducer", _no_pressure("DD_MAIN_RESERVOIR")),
    (DD_I, 4, "transducer", _no_pressure("DD_BRAKE_PIPE")),
    (DD_I, 8, "transducer", _no_pressure("DD_CYLINDER")),
    *_words_of_cab(0, ""),
    *((at, error, rule, two_cabs & word) for at, error, rule, word in _words_of_cab(1, "_2")),
)
"""The errors that a device's own word gives away."""
back = [signal(f"DPS_STATE.backwards_{n}").or_else(second_cab) != second_cab for n in "12"]
backwards = back[0] | back[1]
_REGIONS: Final = (
    (2, "database", "database_general", 60, 65),
    (4, "database", "database_sections", POWER_ON_S, 5),
    (8, "ram", "ram_constants", 5, 5),
    (10, "cassette", "cassette_flash", 5, 5),
    (12, "cassette", "cassette_database", 60, 65),
)
"""The errors of BS-SN's memories, each with its deadline and its time to clear."""


_TELLING: Final[tuple[Any, ...]] = *_WORDS, (DPS, backwards)
_told_at = computed(
    lambda *told: frozenset(row[0] for row in compress(_TELLING, told)),
    *(row[-1] for row in _TELLING),
).at(fact(Links, "words_changed"))
_suspects = computed(or_, fact(Findings, "suspect"), _told_at).named("suspect_addresses")


def suspect(address: int, state: Signal) -> Signal:
    """The same as `state`, which must be a sign or a code there; but a healthy cycle skips it."""
    return _suspects & computed(contains, _suspects, address) & state


def _heard(address: int, state: Signal) -> Signal:
    """The device's words are no pages, and they still come. PU's half-sets go together."""
    for each in {4: (4, 6), 6: (4, 6), 5: (5, 7), 7: (5, 7)}.get(address, (address,)):
        serving = has(fact(Identities, "serving"), each)
        state &= ~serving & has(missed, each).then(UNANSWERED, True)
    return state


def _told() -> Iterator[Row]:
    for address, error, rule, word in _WORDS:
        cause = _heard(address, word)
        if rule == "calibration":
            cause &= has(fact(Identities, "new_pus"), address).then(True, OPEN_QUESTION)
        yield Row(Code(address, error), rule, cause, word)


def _links() -> Iterator[Row]:
    """Address 13 has no error 01. A BS-DPS whose words disagree may be taken to have hung."""
    for address in (*range(1, 10), RECORDER, *ports.BS_PORT, *ports.PM10):
        yield Row(Code(address, 1), "no_link", has(silent, address), has(missed, address), 2)
    for error in (2, 4, 8):
        yield Row(Code(DD_I, error), "no_link", has(silent, DD_I), has(missed, DD_I))
    for address in (DPS, *ports.PU, *ports.PU_SECOND_HALF, *ports.BK):
        sign = has(hung, address)
        if address == DPS:
            sign |= shown(Code(DPS, 1)) & ~has(missed, DPS) & fact(Links, "dps_seems_hung")
        yield Row(Code(address, 1), "hung_device", has(hung, address) & hung.rests_on("line"), sign)


def _motion() -> Iterator[Row]:
    sign = fact(Unreported, "most_m", "moved_m") > FIX_ERROR_M
    moved = (fact(Unreported, "least_m", "moved_m") > SURE_MOTION_M).rests_on("line", "fixes")
    yield Row(Code(DPS, 13), "motion_without_pulses", _heard(DPS, sign & moved), sign)

    forward, controller = (
        second_cab.then(signal(f"BK_INPUTS_2.{name}"), signal(f"BK_INPUTS.{name}")).or_else(False)
        for name in ("forward", "controller")
    )
    rolling = forward & (kmh > 0)
    sign = (
        suspect(DPS, backwards & rolling & controller)
        .since(rolling & ~backwards)
        .named("ran_backwards")
    )
    pulling = forward & controller & signal("DPS_TRACTION.traction").or_else(False)
    healthy = (back[0] & ~faulty_1) | (back[1] & ~faulty_2)
    wrong_way = sign & healthy & pulling & (kmh > MOVING_KMH) & _clear("DPS_STATE.slowing")
    yield Row(Code(DPS, 14), "reversed_sensor", _heard(DPS, wrong_way), sign)


def _step(bk: int, cab: str, leads: Signal) -> Row:
    """Once a step has been missed, the code may stand until one is made or the train stops."""
    stalled_s = fact(Step, "stalled_s")
    stalled = suspect(bk, (stalled_s.or_else(0) >= STALLED_S) & leads)
    stopped = stalled_s.blank & (signal("DPS_SPEED.speed_kmh").or_else(1) == 0)
    by_air = signal(f"BK_COMMANDS{cab}.brake") & signal("DKSV_STATE.epk_key").or_else(False)
    cause = _heard(bk, stalled & by_air & (least(*_halves_mpa(cab)) > DRAINED_MPA))
    sign = stalled.since(fact(Step, "made") | stopped).named("step_missed")
    return Row(Code(bk, 12), "step_not_made", cause, sign, 5 - STALLED_S)


def _own() -> Iterator[Row]:
    yield Row(
        UNREADABLE, "eeprom", has(certain, UNREADABLE), has(possible, UNREADABLE), CONCLUDED_S
    )
    span_s = fact(Links, "errors_span_s")
    yield Row(
        Code(PROCESSOR, 1), "line_errors", span_s < MINUTE_S - 0.2, span_s < MINUTE_S + 0.2, 1, 65
    )
    for error, rule, region, within_s, clears_s in _REGIONS:
        cause = has(corrupted, region)
        sign = corrupted & (cause | has(corrupted, "database_additions")) if error == 2 else cause
        yield Row(Code(PROCESSOR, error), rule, cause, sign, within_s, clears_s)
    lost = fact(Memories, "kio_silent_s") > HEARTBEAT_S
    yield Row(Code(PROCESSOR, 16), "kio", lost, lost, 5 - HEARTBEAT_S)


_STEPS: Final = _step(ports.BK[0], "", ~second_cab), _step(ports.BK[1], "_2", second_cab)
ROWS: Final = (*_told(), *_links(), *_motion(), *_STEPS, *_own())
"""A code may have several."""

"""The table of causes: for each code, what BS-SN must have heard or found."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from bus.rs485 import ports
from bus.signals import Code
from orchestrator.codes import POWER_ON_S
from orchestrator.rules.codes.findings import Links, Memories, Step
from orchestrator.rules.codes.identities import IN_TIME_S, UNREADABLE, Identities
from orchestrator.rules.codes.shown import PROCESSOR, codes_on, has, second_cab, two_cabs
from orchestrator.rules.codes.unreported import Unreported
from orchestrator.rules.statements import Signal, computed, derived, fact, least, signal
from orchestrator.rules.unknowns import OPEN_QUESTION, UNANSWERED

APART_MPA: Final = 0.032
MINUTE_S: Final = 60
HEARTBEAT_S: Final = 1.2
MOVING_KMH: Final = 3
DRAINED_MPA: Final = 0.15
STALLED_S: Final = 1
"""No step can be missed sooner."""
FIX_ERROR_M: Final = 10
SURE_MOTION_M: Final = 40
CONCLUDED_S: Final = POWER_ON_S - IN_TIME_S
DPS: Final = ports.BS_DPS[0]
DD_I: Final = ports.DD_I[0]
RECORDER: Final = ports.RECORDER[0]


class Row(NamedTuple):
    code: Code
    rule: str
    cause: Signal
    """While it stands, the code must come."""
    sign: Signal
    """While this does, the code may. It is true wherever the cause is."""
    within_s: float = 5
    clears_s: float = 5


silent, missed = (
    fact(Links, "silent", "silent_addresses"),
    fact(Links, "missed", "missed_addresses"),
)
serving, concluded = fact(Identities, "serving"), fact(Identities, "concluded")
certain, possible = (
    fact(Identities, "certain", "told"),
    fact(Identities, "possible", "perhaps_told"),
)
corrupted = fact(Memories, "corrupted")
hung = fact(Unreported, "hung", "hung_addresses")


def _clear(name: str) -> Signal:
    return ~signal(name).or_else(True)


def _no_pressure(message: str) -> Signal:
    return ~derived(message).blank & signal(f"{message}.pressure_mpa").blank


def _told(address: int, error: int, rule: str, word: Signal, *also_by: int) -> Row:
    """An error that a device's word gives away, if the word is no page and still comes."""
    cause = word
    for each in (address, *also_by):
        cause &= ~has(serving, each) & has(missed, each).then(UNANSWERED, True)
    return Row(Code(address, error), rule, cause, word)


def _no_link(address: int, doubted: Signal | bool = False) -> Iterator[Row]:
    sign = has(missed, address) | doubted
    if address in (DPS, *ports.PU, *ports.PU_SECOND_HALF, *ports.BK):
        sign |= has(hung, address)
        yield Row(Code(address, 1), "hung_device", has(hung, address).rests_on("line"), sign)
    yield Row(Code(address, 1), "no_link", has(silent, address), sign, 2)


def _corrupted(error: int, rule: str, region: str, within_s: float, clears_s: float = 5) -> Row:
    found = has(corrupted, region)
    return Row(Code(PROCESSOR, error), rule, found, found, within_s, clears_s)


def _speed_sensors() -> Iterator[Row]:
    kmh, faulty = (
        signal("DPS_SPEED.speed_kmh").or_else(0),
        [_clear(f"DPS_STATE.healthy_{n}") for n in "12"],
    )
    denied = ((kmh == 0) & _clear("DPS_STATE.standstill")).within(5)
    stuck = fact(Links, "page_ignored") | denied | fact(Links, "odometer_disagreed")
    yield from _no_link(DPS, doubted=has(codes_on, Code(DPS, 1)) & stuck)
    yield Row(
        UNREADABLE, "eeprom", has(certain, UNREADABLE), has(possible, UNREADABLE), CONCLUDED_S
    )
    yield _told(DPS, 11, "speed_sensor", faulty[0] & ~faulty[1])
    yield _told(DPS, 12, "speed_sensor", faulty[1] & ~faulty[0])
    sign = (faulty[0] & faulty[1]) | (fact(Unreported, "most_m", "moved_m") > FIX_ERROR_M)
    yield _told(DPS, 13, "speed_sensor", faulty[0] & faulty[1])._replace(sign=sign)
    moved = (fact(Unreported, "least_m", "moved_m") > SURE_MOTION_M).rests_on("line", "fixes")
    yield _told(DPS, 13, "motion_without_pulses", moved)._replace(sign=sign)

    back = [signal(f"DPS_STATE.backwards_{n}").or_else(second_cab) != second_cab for n in "12"]
    forward, controller = (
        second_cab.then(signal(f"BK_INPUTS_2.{name}"), signal(f"BK_INPUTS.{name}")).or_else(False)
        for name in ("forward", "controller")
    )
    backwards, rolling = back[0] | back[1], forward & (kmh > 0)
    sign = (backwards & rolling & controller).since(rolling & ~backwards).named("ran_backwards")
    pulling = (
        controller & signal("DPS_TRACTION.traction").or_else(False) & _clear("DPS_STATE.slowing")
    )
    healthy = (back[0] & ~faulty[0]) | (back[1] & ~faulty[1])
    wrong_way = sign & healthy & forward & pulling & (kmh > MOVING_KMH)
    yield _told(DPS, 14, "reversed_sensor", wrong_way)._replace(sign=sign)


def _apart(first_mpa: float | None, second_mpa: float | None) -> float:
    return 0 if first_mpa is None or second_mpa is None else round(abs(first_mpa - second_mpa), 4)


def _cab(n: int, suffix: str, fitted: Signal | bool, leads: Signal) -> Iterator[Row]:
    pu, half, bk, pm10 = ports.PU[n], ports.PU_SECOND_HALF[n], ports.BK[n], ports.PM10[n]
    for address in (ports.PM6[n], pu, half, bk, pm10):
        yield from _no_link(address)

    first, second = f"PU_PRESSURE{suffix}", f"PU_PRESSURE_B{suffix}"
    halves_mpa = signal(f"{first}.pressure_mpa"), signal(f"{second}.pressure_mpa")
    missing = fitted & (_no_pressure(first) | _no_pressure(second))
    yield _told(pu, 10, "equalising_sensor", missing, half)
    old, new = (has(fact(Identities, name), half) for name in ("old_pus", "new_pus"))
    row = _told(half, 11, "calibration", fitted & _clear(f"{second}.calibrated") & ~old, pu)
    yield row._replace(cause=row.cause & new.then(True, OPEN_QUESTION))
    apart = fitted & (computed(_apart, *halves_mpa).named("apart_mpa") > APART_MPA)
    yield _told(half, 12, "half_sets", apart & fact(Memories, "compares_half_sets"), pu)

    # Once a step has been missed, the code may stand until one is made or the train has stopped.
    stalled_s = fact(Step, "stalled_s")
    stalled = ~stalled_s.blank & (stalled_s >= STALLED_S) & leads
    stopped = stalled_s.blank & (signal("DPS_SPEED.speed_kmh").or_else(1) == 0)
    not_made = stalled.since(fact(Step, "made") | stopped).named("step_missed")
    not_ready = _told(bk, 12, "outputs_not_ready", fitted & _clear(f"BK_INPUTS{suffix}.ready"))
    sign = not_ready.sign | not_made
    yield not_ready._replace(sign=sign)
    by_air = signal(f"BK_COMMANDS{suffix}.brake") & signal("DKSV_STATE.epk_key").or_else(False)
    row = _told(bk, 12, "step_not_made", stalled & by_air & (least(*halves_mpa) > DRAINED_MPA))
    yield row._replace(sign=sign, within_s=5 - STALLED_S)

    for error, part in ((2, "satellite_module"), (4, "coprocessor")):
        yield _told(pm10, error, "display_parts", ~fact(Links, f"display{suffix}.{part}"))


def _recorder_and_transducers() -> Iterator[Row]:
    yield from _no_link(RECORDER)
    yield from _no_link(ports.BS_PORT[0])
    yield _told(RECORDER, 20, "recorder", ~fact(Links, "recorder.transport_linked"))
    yield _told(RECORDER, 32, "recorder", ~fact(Links, "recorder.jumpers_right"))
    for error, message in ((2, "DD_MAIN_RESERVOIR"), (4, "DD_BRAKE_PIPE"), (8, "DD_CYLINDER")):
        row = _told(DD_I, error, "transducer", _no_pressure(message))
        sign = has(missed, DD_I) | row.sign
        yield row._replace(sign=sign)
        yield Row(row.code, "no_link", has(silent, DD_I), sign)


def _processor() -> Iterator[Row]:
    span_s = fact(Links, "errors_span_s")
    yield Row(
        Code(PROCESSOR, 1), "line_errors", span_s < MINUTE_S - 0.2, span_s < MINUTE_S + 0.2, 1, 65
    )
    row = _corrupted(2, "database", "database_general", 60, 65)
    yield row._replace(sign=row.sign | has(corrupted, "database_additions"))
    yield _corrupted(4, "database", "database_sections", POWER_ON_S)
    yield _corrupted(8, "ram", "ram_constants", 5)
    yield _corrupted(10, "cassette", "cassette_flash", 5)
    yield _corrupted(12, "cassette", "cassette_database", 60, 65)
    no_beat = fact(Memories, "kio_fitted") & ~fact(Links, "kio_beat")
    lost = no_beat.held_for(HEARTBEAT_S).named("kio_silent")
    yield Row(Code(PROCESSOR, 16), "kio", lost, lost, 5 - HEARTBEAT_S)


ROWS: Final = (
    *_speed_sensors(),
    *_cab(0, "", True, ~second_cab),
    *_cab(1, "_2", two_cabs, second_cab),
    *_recorder_and_transducers(),
    *_processor(),
)

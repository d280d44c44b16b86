"""BS-SN's rules on its clock, its list of codes and its writes."""

from calendar import timegm
from math import inf
from typing import Any, Final

from bus.can import messages as can
from bus.signals import Code
from orchestrator.rules.codes.shown import codes_on
from orchestrator.rules.contracts.bs_sn.monitor import SETTLING_S, Rotation, Writes
from orchestrator.rules.contracts.bs_sn.motion import rule
from orchestrator.rules.contracts.common import received, sent
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import computed, derived, during, fact, signal, when

CLOCK_ERROR_S: Final = 5
UNWRITTEN_S: Final = 0.9


def _unix_s(date: can.IpdDate) -> float:
    return timegm(date) if 1 <= date.month <= 12 and 1 <= date.year <= 9999 else inf


def _marks_right(marks: dict[str, set[bool]], entries: list[Any]) -> bool:
    coded = [each for each in entries if each and each.address]
    return all(e.identity in marks.get(str(Code(e.address, e.error)), (False, True)) for e in coded)


def _is_whole(least: frozenset[str], listed: frozenset[str] | None, most: frozenset[str]) -> bool:
    return listed is not None and least <= listed <= most


def _last_time_s(times: list[can.SatelliteTime]) -> int | None:
    """Frames that were held up come together, and the last may be blank."""
    return next((each.unix_s for each in reversed(times) if each.unix_s is not None), None)


rtc_s, times = signal("rtc"), received(can.SatelliteTime)
satellite_s = computed(_last_time_s, times).named("satellite_s")
correction_s = (satellite_s - rtc_s).at(times & ~satellite_s.blank).or_else(0)
ahead_s = (computed(_unix_s, derived("IPD_DATE")) - rtc_s).named("ahead_of_rtc_s")
soonest_s = correction_s.lowest(SETTLING_S).named("least_correction_s") - CLOCK_ERROR_S
latest_s = correction_s.highest(SETTLING_S).named("most_correction_s") + CLOCK_ERROR_S
marks, entries = fact(Rotation, "marks"), sent(can.SautCode)
round_of_codes = (fact(Rotation, name) for name in ("least", "listed", "most"))
speak, serial = derived("SPEAK"), signal("SPEAK.serial")

rule(
    "clock",
    MANUAL,
    "1.2.2, 2.2",
    "IPD_DATE gives the battery clock, corrected by satellite, to ±5 s.",
    when(sent(can.IpdDate)).expect((ahead_s >= soonest_s) & (ahead_s <= latest_s)),
)
rule(
    "code_list",
    OURS,
    "Appendix Б",
    "SAUT_CODE goes round just the active codes. It and SHOW_CODE mark those of an identity.",
    when(fact(Rotation, "ended")).expect(computed(_is_whole, *round_of_codes)),
    when(marks & entries).expect(computed(_marks_right, marks, entries)),
    during(codes_on).expect(computed(_marks_right, marks, (derived("SHOW_CODE"),))),
)
rule(
    "writes",
    OURS,
    "RS-485",
    "Each word that a fitted device needs is written before it lapses.",
    during(fact(Writes, "waiting")).expect(~fact(Writes, "unwritten"), UNWRITTEN_S),
)
rule(
    "voice_serial",
    OURS,
    "RS-485",
    "Each voice message is written with a serial number other than the last one's.",
    when(speak.changes & (signal("SPEAK.code").or_else(0) > 0)).expect(
        serial != serial.before.or_else(-1)
    ),
)

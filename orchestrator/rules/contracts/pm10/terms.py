"""PM10's rules."""

from collections.abc import Callable
from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import ASPECT_NAMES
from orchestrator.rules.contracts import pm6, satellite
from orchestrator.rules.contracts.code_list import SameCodes
from orchestrator.rules.contracts.engine.allowed import ANY, Between, Either
from orchestrator.rules.contracts.engine.terms import F, Terms
from orchestrator.rules.contracts.satellite import SENT_S, Fix
from orchestrator.rules.rule import MANUAL, OURS, Rule

SCREEN_S: Final = 0.5
DETAILS_S: Final = 1.0
"""The rest of the screen may be redrawn twice a second (ours)."""
_SILENCE: Final = "no such frame from the idle cab"

TERMS: Final = Terms("pm10", events=("link",))
FIGURES: Final = TERMS.rule(
    "figures", MANUAL, "1.2.17", "The screen shows Vф, Vдоп and S as written; stale ones are blank."
)
ASPECT: Final = TERMS.rule(
    "aspect", MANUAL, "1.2.17", "The screen shows MP_STATE's aspect, and blanks a stale one."
)
ATTENTION: Final = TERMS.rule(
    "attention", OURS, "2.2", "PM10 asks for РБ just while SHOW_FLAGS says so."
)
FLAGS: Final = TERMS.rule(
    "flags", MANUAL, "2.2", "The screen shows each of SHOW_FLAGS' states, and blanks stale ones."
)
PRESSURES: Final = TERMS.rule(
    "pressures",
    MANUAL,
    "1.2.17",
    "The screen shows the pressures, the pipe's tightness and the brake coefficient as sent.",
)
TRIP: Final = TERMS.rule(
    "trip",
    MANUAL,
    "1.2.17",
    "The screen shows the coordinate, the standing time and a hot-box alarm as sent.",
)
NAMES: Final = TERMS.rule(
    "names", MANUAL, "2.2", "The screen names the present section's place and signal."
)
CLOCK: Final = TERMS.rule("clock", MANUAL, "2.2", "The screen shows IPD_DATE's date and time.")
BLOK: Final = TERMS.rule(
    "blok", OURS, "CAN", "The screen shows BLOK_STATE as sent.", profiles=frozenset({"blok"})
)
CODES: Final = TERMS.rule(
    "codes", MANUAL, "2.2", "The screen lists the codes last sent by the line, or else by CAN."
)
COMPUTER: Final = TERMS.rule(
    "computer_lost",
    OURS,
    "1.2.12",
    "The screen and a link event say that BS-SN is lost just while MCO_STATE is missing.",
)
VOICE: Final = TERMS.rule(
    "voice",
    MANUAL,
    "2.2",
    "The leading cab plays each new voice message once, and plays nothing else.",
    covers="voice",
)
PARTS: Final = TERMS.rule(
    "own_parts",
    OURS,
    "Appendix Б",
    "DISPLAY_STATE says whether the satellite module and the coprocessor are heard.",
)
POSITION: Final = TERMS.rule(
    "position", MANUAL, "2.2", "The leading cab sends its receiver's fix, and shows if it has one."
)
TIME: Final = TERMS.rule("time", MANUAL, "2.2", "The leading cab sends its receiver's time.")
KEYPAD: Final = TERMS.rule(
    "keypad", OURS, "2.2", "The screen shows the window, the field and the digits being typed."
)
TRAIN_DATA: Final = TERMS.rule(
    "train_data",
    OURS,
    "1.2.2, 2.2",
    "TRAIN_DATA is sent once for each completed form, with the figures that were typed.",
    covers=" ".join(f"TRAIN_DATA.{field}" for field in can.TrainData._fields),
)
COMMAND: Final = TERMS.rule(
    "command",
    OURS,
    "2.2",
    "KEYPAD_COMMAND is sent once for each command, with the number that was typed.",
    covers="KEYPAD_COMMAND.number",
)

TERMS.gives("screen", "speed_kmh permitted_kmh distance_m", FIGURES, SCREEN_S)(pm6.figures)


@TERMS.gives("screen", "aspect", ASPECT, SCREEN_S)
def _aspect(mp_state: can.MpState | None, decoder_lost: bool) -> Any:
    name = ASPECT_NAMES.get(mp_state.aspect) if mp_state else None
    return Either(name, None) if decoder_lost else name


@TERMS.gives("attention", "", ATTENTION, SCREEN_S)
def _attention(show_flags: ports.ShowFlags | None) -> Any:
    return show_flags is not None and show_flags.attention


def _copied(cls: Any, rule: Rule) -> Callable[[F], F]:
    return TERMS.gives("screen_details", " ".join(cls._fields), rule, DETAILS_S)


@_copied(ports.ShowFlags, FLAGS)
def _flags(show_flags: ports.ShowFlags | None) -> Any:
    return show_flags or (None,) * len(ports.ShowFlags._fields)


@_copied(can.SautPressures, PRESSURES)
def _pressures(saut_pressures: can.SautPressures | None) -> Any:
    if saut_pressures is None:
        return (None,) * len(can.SautPressures._fields)
    return tuple([_figure(value) for value in saut_pressures])


def _figure(value: Any) -> Any:
    return Between(value - 1e-6, value + 1e-6) if type(value) is float else value


@_copied(can.SautTrip, TRIP)
def _trip(saut_trip: can.SautTrip | None) -> Any:
    return saut_trip or (None,) * len(can.SautTrip._fields)


@_copied(can.BlokState, BLOK)
def _blok(blok_state: can.BlokState | None) -> Any:
    return blok_state or (None,) * len(can.BlokState._fields)


@TERMS.gives("screen_details", "place signal", NAMES, DETAILS_S)
def _names(saut_trip: can.SautTrip | None, names: tuple[Any, ...]) -> Any:
    known = saut_trip and 0 < saut_trip.section <= len(names)
    return names[saut_trip.section - 1] if saut_trip and known else (None, None)


@TERMS.gives("screen_details", "clock", CLOCK, DETAILS_S)
def _clock(ipd_date: can.IpdDate | None) -> Any:
    return ipd_date


@TERMS.gives("screen_details", "codes", CODES, DETAILS_S)
def _codes(show_flags: Any, saut_code: Any, line_codes: Any, can_codes: Any) -> Any:
    if not (show_flags or saut_code):
        return Either((), None)
    codes = line_codes if show_flags else can_codes
    return ANY if codes is None else SameCodes(codes)


def _computer_lost(heard: bool | None, on_line: Any, other_frames: Any) -> Any:
    """If BS-SN still writes and all of CAN is quiet, the fault may be PM10's own."""
    return False if heard else ANY if on_line and not other_frames else True


@TERMS.gives("screen_details", "bs_sn_lost", COMPUTER, DETAILS_S)
def _shown_lost(mco_state: Any, starting: bool, show_flags: Any, mp_state: Any) -> Any:
    return ANY if starting else _computer_lost(mco_state, show_flags, mp_state)


@TERMS.gives("link", "", COMPUTER, DETAILS_S)
def _told_lost(
    mco_state: Any, starting: bool, show_flags: Any, mp_state: Any, cab_key: bool
) -> Any:
    lost = ANY if starting or not cab_key else _computer_lost(mco_state, show_flags, mp_state)
    return lost if lost is ANY else "down" if lost else "up"


@TERMS.gives("DISPLAY_STATE", "satellite_module coprocessor", PARTS, SENT_S)
def _own_parts(module_heard: bool | None, coprocessor_heard: bool | None) -> Any:
    return bool(module_heard), bool(coprocessor_heard)


@TERMS.gives("screen_details", "satellite", POSITION, DETAILS_S)
def _has_fix(fix: Fix | None) -> Any:
    return fix is not None


@TERMS.gives("MM_ALT_LONG", "latitude_rad longitude_rad invalid", POSITION, SENT_S)
def _position(fix: Fix | None, cab_key: bool) -> Any:
    return satellite.position(fix) if cab_key else (_SILENCE,) * 3


@TERMS.gives("SATELLITE_TIME", "unix_s", TIME, SENT_S)
def _time(fix: Fix | None, cab_key: bool) -> Any:
    return satellite.unix_s(fix) if cab_key else _SILENCE


@TERMS.gives("screen_details", "window field typed", KEYPAD, DETAILS_S)
def _keypad(form: tuple[str, str | None, str]) -> Any:
    return form

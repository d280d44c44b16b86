"""PM10's rules."""

from operator import itemgetter
from typing import Any, Final

from bus.can import messages as can
from bus.signals import ASPECT_NAMES
from bus.text import tr
from orchestrator.rules.contracts import pm6, satellite
from orchestrator.rules.contracts.common import contract_of, either, events, sent, starting
from orchestrator.rules.contracts.pm10.monitor import Pm10
from orchestrator.rules.contracts.satellite import SENT_S
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import (
    ANY,
    Either,
    Unordered,
    computed,
    derived,
    fact,
    follows,
    near,
    once_each,
    signal,
)
from orchestrator.rules.statements.names import MESSAGES

SCREEN_S: Final = 0.5
DETAILS_S: Final = 1.0
"""The rest of the screen may be redrawn twice a second (ours)."""
OWED_S: Final = 0.6
STARTING_S: Final = 2
"""Until then PM10 cannot tell that BS-SN is silent."""
_SILENCE: Final = tr("no such frame from the idle cab")

rule = contract_of("pm10")
fix, cab_key = satellite.fix_on("pm10_satellite"), signal("cab_key")


def _details(parts: str, expected: Any) -> Any:
    return follows(f"screen_details.{parts}", expected, DETAILS_S)


def _as_sent(name: str) -> Any:
    """The screen has each field of this message, and blanks them all once it is stale."""
    fields = MESSAGES[name].layout.message._fields
    message = derived(name).or_else((None,) * len(fields))
    exact = float not in (field.kind for field in MESSAGES[name].layout.fields)
    return _details(",".join(fields), message if exact else computed(_rounded, message))


def _rounded(message: tuple[Any, ...]) -> Any:
    return tuple([near(each, 1e-6) if type(each) is float else each for each in message])


def _names(section: int | None, names: tuple[Any, ...]) -> Any:
    return names[section - 1] if section and section <= len(names) else (None, None)


aspect = computed(ASPECT_NAMES.get, signal("MP_STATE.aspect"))
by_line, by_can = ~derived("SHOW_FLAGS").blank, ~derived("SAUT_CODE").blank
decoder_lost = signal("SHOW_FLAGS.dksv_m_lost").at(by_line).or_else(False)
codes = by_line.then(fact(Pm10, "line_codes.codes"), fact(Pm10, "can_codes.codes")).or_else(ANY)
# If BS-SN still writes and all of CAN is quiet, the fault may be PM10's own.
only_the_line = by_line & derived("MP_STATE").blank
lost = starting(STARTING_S).then(ANY, derived("MCO_STATE").blank & only_the_line.then(ANY, True))

# A word that went stale and came back, or changed its code alone, may be played or not.
voice, serial = signal("SPEAK.code").or_else(0), signal("SPEAK.serial")
spoken = derived("SPEAK").changes & (voice > 0)
last_serial = serial.at(~serial.blank).before.or_else(-1)
may_lead, may_idle = cab_key.within(OWED_S), (~cab_key).within(OWED_S)
must_play = spoken & (serial != last_serial) & ~may_idle
may_play = spoken & may_lead & ~must_play

rule(
    "figures",
    MANUAL,
    "1.2.17",
    "The screen shows Vф, Vдоп and S as written; stale ones are blank.",
    follows("screen.speed_kmh,permitted_kmh,distance_m", pm6.figures, SCREEN_S),
)
rule(
    "aspect",
    MANUAL,
    "1.2.17",
    "The screen shows MP_STATE's aspect, and blanks a stale one.",
    follows("screen.aspect", decoder_lost.then(either(aspect, None), aspect), SCREEN_S),
)
rule(
    "attention",
    OURS,
    "2.2",
    "PM10 asks for РБ just while SHOW_FLAGS says so.",
    follows("attention", signal("SHOW_FLAGS.attention").or_else(False), SCREEN_S),
)
rule(
    "flags",
    MANUAL,
    "2.2",
    "The screen shows each of SHOW_FLAGS' states, and blanks stale ones.",
    _as_sent("SHOW_FLAGS"),
)
rule(
    "pressures",
    MANUAL,
    "1.2.17",
    "The screen shows the pressures, the pipe's tightness and the brake coefficient as sent.",
    _as_sent("SAUT_PRESSURES"),
)
rule(
    "trip",
    MANUAL,
    "1.2.17",
    "The screen shows the coordinate, the standing time and a hot-box alarm as sent.",
    _as_sent("SAUT_TRIP"),
)
rule(
    "names",
    MANUAL,
    "2.2",
    "The screen names the present section's place and signal.",
    _details("place,signal", computed(_names, signal("SAUT_TRIP.section"), fact(Pm10, "names"))),
)
rule(
    "clock",
    MANUAL,
    "2.2",
    "The screen shows IPD_DATE's date and time.",
    _details("clock", derived("IPD_DATE")),
)
rule(
    "blok",
    OURS,
    "CAN",
    "The screen shows BLOK_STATE as sent.",
    _as_sent("BLOK_STATE"),
    profiles={"blok"},
)
rule(
    "codes",
    MANUAL,
    "2.2",
    "The screen lists the codes last sent by the line, or else by CAN.",
    _details("codes", (by_line | by_can).then(computed(Unordered, codes), Either((), None))),
)
rule(
    "computer_lost",
    OURS,
    "1.2.12",
    "The screen and a link event say that BS-SN is lost just while MCO_STATE is missing.",
    _details("bs_sn_lost", lost),
    follows("link", cab_key.then(lost.then("down", "up"), ANY), DETAILS_S),
)
rule(
    "voice",
    MANUAL,
    "2.2",
    "The leading cab plays each new voice message once, and plays nothing else.",
    once_each(
        events("voice", itemgetter("code")),
        must_play.then((voice,), ()),
        OWED_S,
        allowed=may_play.then((voice,), ()),
    ),
)
rule(
    "own_parts",
    OURS,
    "Appendix Б",
    "DISPLAY_STATE says whether the satellite module and the coprocessor are heard.",
    follows("DISPLAY_STATE.satellite_module", ~derived("pm10_satellite").blank, SENT_S),
    follows("DISPLAY_STATE.coprocessor", ~derived("coprocessor").blank, SENT_S),
)
rule(
    "position",
    MANUAL,
    "2.2",
    "The leading cab sends its receiver's fix, and shows if it has one.",
    _details("satellite", ~fix.blank),
    follows(
        "MM_ALT_LONG.latitude_rad,longitude_rad,invalid",
        cab_key.then(computed(satellite.position, fix), (_SILENCE,) * 3),
        SENT_S,
    ),
)
rule(
    "time",
    MANUAL,
    "2.2",
    "The leading cab sends its receiver's time.",
    follows(
        "SATELLITE_TIME.unix_s", cab_key.then(computed(satellite.unix_s, fix), _SILENCE), SENT_S
    ),
)
rule(
    "keypad",
    OURS,
    "2.2",
    "The screen shows the window, the field and the digits being typed.",
    _details("window,field,typed", fact(Pm10, "form")),
)
rule(
    "train_data",
    OURS,
    "1.2.2, 2.2",
    "TRAIN_DATA is sent once for each completed form, with the figures that were typed.",
    once_each(sent(can.TrainData), fact(Pm10, "train_data"), OWED_S),
)
rule(
    "command",
    OURS,
    "2.2",
    "KEYPAD_COMMAND is sent once for each command, with the number that was typed.",
    once_each(sent(can.KeypadCommand), fact(Pm10, "commands"), OWED_S),
)

"""The one table of what a lost input, a code or a fault makes unknown, and for how long.

A signal says which quantities it `rests_on`. While a row hides one of them the signal is unknown,
and a rule that needs it is passed over with the row's reason. What no row names suspends nothing.
"""

from dataclasses import dataclass
from functools import cache
from math import inf
from typing import Any, Final, Literal, Self

from bus.text import tr

Quantity = Literal[
    "inputs",  # BS-SN's vital inputs: the speed, the aspect, the panel and the circuits
    "map_place",  # that KLUB and BLOK can tell where on the map the train is
    "readiness",  # that BS-SN has had its time to start
    "reactions",  # that a cut, a braking or a drop of the EPK is no answer to a lost input
    "curve",  # that Vp has caught up with the train
    "service",  # that BS-SN still has to let the driver go on
    "pressures",  # what the transducers tell BS-SN
    "cassette",  # that a record can be written
    "measured_brakes",  # that the true brakes are what BS-SN could measure
    "shown_speed",  # that the true speed reaches the display
    "shown_distance",  # that the true place reaches the display
    "telegrams",  # that a generator's telegram and its place reach BS-SN
    "loop_lengths",  # that BS-SN can measure a loop
    "database",  # that BS-SN's database is the route's
    "constants",  # that BS-SN knows the locomotive's algorithm
    "readings",  # that the pressures which BS-SN hears are the true ones
    "line",  # that a silence or a bad character on RS-485 is a block's doing
    "fixes",  # that a change of the satellite position is the train's own
    "slots",  # that an empty odometer slot is BS-DPS's doing
    "restarts",  # that a watchdog's reset is no answer to a fault
    "promise",  # that SAUT can be held to where the true train stops
]


class Unknown:
    """A value that cannot be told. Whatever is worked out from it is the same unknown.

    That includes `==`, and an unknown counts as true, so it agrees with any output.
    """

    __slots__ = ("reason",)

    def __init__(self, reason: str) -> None:
        self.reason = reason

    def _same(self, *_: object) -> Self:
        return self

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _same  # type: ignore[assignment]
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = __abs__ = _same
    __hash__ = object.__hash__

    def __str__(self) -> str:
        return "unknown" if self.reason else "anything"


@dataclass(frozen=True, eq=False)
class Doubt:
    reason: str
    hides: dict[Quantity, float]
    """Each quantity, and for how many seconds after the cause has gone."""
    codes: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    """How the codes or the faults that cause it begin. A monitor notes any other cause."""
    but: tuple[str, ...] = ()
    spares: tuple[str, ...] = ()
    """How the names begin of blocks and messages whose own faults are no cause."""


SETTLE_S: Final = 1.5
READY_S: Final = 10
_A_GAP: Final[dict[Quantity, float]] = {"inputs": SETTLE_S, "reactions": 5, "curve": READY_S}
_ELECTRONICS: Final = ("block.", "supply.", "rs485.", "eeprom.", "ram.")
_PLACING: Final = ("dps.", "wheel.", "antenna.", "generator.", "database.")
_ALL_BUT_SPEED_AND_PU: Final = (
    *("bk", "bs_port", "dd_i", "dksv_m", "mpd_n", "pm"),
    *("BK_", "DD_", "PORT_", "SHOW_", "SPEAK", "PU_PRESSURE"),
)
_ALL_BUT_PRESSURES: Final = (
    *("bs_port", "dksv_m", "mpd_n", "pm"),
    *("PORT_", "SHOW_", "SPEAK", "PU_ANTENNA", "PU_MAIN", "PU_INNER", "PU_TELEGRAM"),
)
_OF_ONE_VICTIM: Final = ("block.", "rs485.link_lost", "rs485.message_")

STARTING: Final = Doubt(
    tr("BS-SN had just started"),
    {**_A_GAP, "readiness": READY_S, "reactions": READY_S},
)
NO_WORDS: Final = Doubt(
    tr("BS-SN had no speed, panel or circuits"), _A_GAP, codes=("01-01", "01-13")
)
NO_ASPECT: Final = Doubt(tr("BS-SN had no aspect"), _A_GAP)
CONTRADICTED: Final = Doubt(tr("BS-SN's inputs contradicted each other"), _A_GAP)
NO_FIX: Final = Doubt(tr("BS-SN had no true satellite position to go by"), {"map_place": 3})
SETTING_BACK: Final = Doubt(tr("the train was setting back, or seemed to"), {"map_place": 3})
FALSE_SPEED: Final = Doubt(tr("the measured speed was far from the true one"), {"map_place": 3})
STOPPING: Final = Doubt(tr("BS-SN was stopping the train for a failure"), {"service": 0})
NO_PRESSURE: Final = Doubt(
    tr("BS-SN showed a failure of a pressure channel or of the brake's outputs"),
    {"pressures": 0},
    codes=("04-1", "05-1", "06-01", "06-1", "07-01", "07-1", "08-12", "09-12", "13-"),
)
NO_CASSETTE: Final = Doubt(
    tr("the cassette could not be written"), {"cassette": 1}, codes=("12-", "15-10", "15-12")
)
NO_CONSTANTS: Final = Doubt(
    tr("BS-SN could not read the locomotive's constants"), {"constants": 0}, codes=("01-10",)
)
MISMEASURED: Final = Doubt(
    tr("a fault had touched the measuring of the brakes"),
    {"measured_brakes": 5},
    faults=(*_ELECTRONICS, *_PLACING, "pressure.", "pipe.broken", "valve.", "brakes.", "relay."),
    spares=_ALL_BUT_PRESSURES,
)
FALSE_PRESSURES: Final = Doubt(
    tr("the test stand gave false inputs"), {"readings": 2, "measured_brakes": 2}
)
MISREAD: Final = Doubt(
    tr("a fault had touched the pressures on their way to BS-SN"),
    {"readings": 5},
    faults=(*_ELECTRONICS, "pressure."),
    spares=_ALL_BUT_PRESSURES,
)
NO_TELEGRAM: Final = Doubt(
    tr("a fault had touched the generator's data on its way to BS-SN"),
    {"telegrams": 2, "loop_lengths": 2},
    faults=("block.", "supply.", "rs485.", "antenna.", "generator.relays_dropped"),
    spares=_ALL_BUT_SPEED_AND_PU,
)
FALSE_LENGTH: Final = Doubt(
    tr("a fault had touched the measuring of a loop"),
    {"loop_lengths": 2},
    faults=("dps.", "wheel."),
)
NO_DATABASE: Final = Doubt(tr("the database was corrupted"), {"database": 1}, faults=("database.",))
SPEED_PATH: Final = Doubt(
    tr("a fault had touched the speed on its way to the display"),
    {"shown_speed": inf},
    faults=(*_ELECTRONICS, "dps.reversed", "dps.channels_shorted", "wheel."),
)
BOTH_SENSORS: Final = Doubt(tr("both speed sensors had had a fault"), {"shown_speed": inf})
CHANGE_OVER: Final = Doubt(tr("a speed sensor had just failed or returned"), {"shown_speed": 5})
PLACE_PATH: Final = Doubt(
    tr("a fault had touched the place or the signals"),
    {"shown_distance": inf},
    faults=(*_ELECTRONICS, *_PLACING, "can.", "rail_code.", "button."),
)
DISTURBED: Final = Doubt(tr("a fault disturbed the line"), {"line": 5}, faults=("rs485.",))
FALSE_FIXES: Final = Doubt(tr("a fault disturbed CAN"), {"fixes": 5}, faults=("can.",))
UPSET: Final = Doubt(
    tr("a fault upset the line or a block"), {"slots": 5}, faults=("rs485.", "block.")
)
ANY_FAULT: Final = Doubt(tr("a watchdog reset followed a fault"), {"restarts": 10}, faults=("",))
STAFF_RESET: Final = Doubt(tr("a watchdog reset followed the staff's reset"), {"restarts": 10})
HARMED: Final = Doubt(
    tr("a fault had touched the speed, the signals or the brakes"),
    {"promise": 120},
    faults=("",),
    but=(
        *("cassette.", "clock.", "coprocessor.", "identity.", "kio.", "recorder.", "satellite."),
        *("dps.channel_open", "generator.dead"),
    ),
)
TABLE: Final = tuple(row for row in list(globals().values()) if isinstance(row, Doubt))

# What is unknown only for as long as its cause lasts, in one signal or one rule.
CATCHING_UP: Final = Unknown(tr("the block had just hung"))
DOUBTED: Final = Unknown(tr("BS-SN need not use a device that is silent or gives its identity"))
SERVING: Final = Unknown(tr("the device was giving its identity or its EEPROM"))
NOT_CAPTURED: Final = Unknown(tr("a capture holds only the buses"))
NO_TRAIN: Final = Unknown(tr("one block alone has no train"))
OPEN_QUESTION: Final = Unknown(tr("right blocks may differ here"))
NO_SPEED: Final = Unknown(tr("DKSV-M had no fresh speed"))
UNANSWERED: Final = Unknown(tr("the device left some reads unanswered"))
AT_ALS: Final = Unknown(tr("the switch was at АЛС"))
MASKED: Final = Unknown(tr("another device answered at the lost block's address"))
AT_BOUNDARY: Final = Unknown(tr("the train was at a boundary or on a generator"))
NOT_TOLD: Final = Unknown(tr("the line had given no data for this section"))
LOST_DISTANCE: Final = Unknown(tr("BS-SN had missed a part of the distance run"))
FALSE_DISTANCE: Final = Unknown(tr("BS-SN had been given a false distance or direction"))
UNREAD_LOOP: Final = Unknown(tr("the train passed a generator while BS-SN's inputs were not valid"))
FALSE_BOUNDARY: Final = Unknown(tr("BS-SN had been told of a boundary where there is none"))
OFF_THE_MAP: Final = Unknown(tr("a hot-box alarm or a limit from the ground had come"))
FALSE_BRAKING: Final = Unknown(
    tr("a braking on the test stand, or on an unknown gradient, says nothing of the brakes")
)
ON_STAND: Final = Unknown(tr("the test stand was in use"))
OUT_OF_CIRCUIT: Final = Unknown(tr("SAUT was not in circuit"))
WEAK_BRAKES: Final = Unknown(tr("the brakes were weaker than SAUT assumes"))
SLOW_BRAKES: Final = Unknown(tr("the brakes were slower than SAUT assumes"))
TOO_LATE: Final = Unknown(tr("the restriction became known too late for service braking"))
RUNS_AWAY: Final = Unknown(
    tr("on this descent the train gains speed faster than its brakes can come on")
)
LEAST_STEP: Final = Unknown(tr("the least step that there is stopped the train sooner"))
HOT_BOX: Final = Unknown(tr("a hot-box alarm called for the braking too"))
CUT_SHORT: Final = Unknown(tr("the record ended before the time was up"))


_unknown = cache(Unknown)


@cache
def _rows(column: Literal["codes", "faults"], name: str, victim: str = "") -> tuple[Doubt, ...]:
    named = (row for row in TABLE if name.startswith(getattr(row, column)))
    spared = victim if name.startswith(_OF_ONE_VICTIM) and "masquerade" not in name else ""
    return tuple(r for r in named if not (name.startswith(r.but) or spared.startswith(r.spares)))


class Unknowns:
    """The rows that are in force, for one block or for the system. A fault's are everyone's."""

    def __init__(self, clock: Any) -> None:
        """`clock` has the time as `t_s`."""
        self.now: dict[Quantity, Unknown] = {}
        self._clock, self._next_s = clock, inf
        self._until_s: dict[Quantity, float] = {}

    def note(self, row: Doubt) -> None:
        """Its cause stands in this cycle. Of two rows, the longer-lasting gives the reason."""
        for quantity, for_s in row.hides.items():
            until_s = self._clock.t_s + for_s + 1e-6
            if until_s > self._until_s.get(quantity, -inf):
                self._until_s[quantity], self.now[quantity] = until_s, _unknown(row.reason)
                if until_s < self._next_s:
                    self._next_s = until_s

    def note_all(self, column: Literal["codes", "faults"], name: str) -> None:
        for row in _rows(column, name):
            self.note(row)

    def note_fault(self, name: str, parameters: dict[str, Any]) -> None:
        for row in _rows("faults", name, parameters.get("message", parameters.get("block", ""))):
            self.note(row)

    def age(self) -> bool:
        """Call it at the start of each cycle. False if no row can have run out."""
        if (t_s := self._clock.t_s) <= self._next_s:
            return False
        for quantity in [each for each, until_s in self._until_s.items() if t_s > until_s]:
            del self._until_s[quantity], self.now[quantity]
        self._next_s = min(self._until_s.values(), default=inf)
        return True

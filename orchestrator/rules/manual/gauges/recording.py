"""What BS-SN writes to the cassette (1.2.2, 2.2). The records' format is ours."""

from collections import deque
from math import degrees
from typing import Any, Final

from bus.can import messages as can
from bus.memory import cassette
from bus.signals import ASPECT_NAMES
from orchestrator.rules.codes.transport import Transport
from orchestrator.rules.manual.facts.heard import BUTTONS, Heard, _Watch
from orchestrator.rules.manual.gauges.distance import GREATEST_M
from orchestrator.rules.manual.signals import (
    SAUT_K,
    bs_sn_rule,
    informed,
    look,
    new_aspect,
    sampled,
    surely,
)
from orchestrator.rules.rule import MANUAL
from orchestrator.rules.statements import Signal, computed, fact, when
from orchestrator.rules.unknowns import NO_CASSETTE

MOTION_S: Final = 2
TRACK_S: Final = 10
WRITE_S: Final = 2
TRACK_DEG: Final = 0.005
Record = dict[str, Any]


class Cassette(_Watch):
    """The records since the last look. One that is written late is left out."""

    def start(self) -> None:
        super().start()
        self._transport = self.use(Transport)
        self.motion: Record | None = None
        self.position: Record | None = None
        self.buttons: tuple[str, ...] = ()
        self.signal: Record = {}
        """The last of its kind, since the cassette could be written."""
        self._lately: deque[tuple[float, int | None, int | None]] = deque(maxlen=15)
        self.shown_lately: tuple[tuple[Any, ...], ...] = ((0,),) * 3
        """V, Vp and S in the 1.5 s up to the last `motion` record."""
        self._looked = False

    def on_cycle(self) -> None:
        heard, self.buttons = self.heard, ()
        if self._looked:
            self.motion = self.position = None
        self._looked = heard.look
        self._lately.append((heard.speed_kmh, heard.permitted_kmh, heard.distance_m))
        if heard.look and not self._transport.writes:
            self.unknowns.note(NO_CASSETTE)
        if not heard.informed or "cassette" in self.unknowns.now:
            self.signal = {}
        for record in cassette.parse(self.tap.out.cassette) if self.tap.out.cassette else ():
            if record["t_s"] < heard.t_s - WRITE_S:
                continue
            if record["kind"] == "button":
                self.buttons += (record.get("name", ""),)
            elif record["kind"] in ("motion", "position", "signal"):
                setattr(self, record["kind"], record)
            if record["kind"] == "motion":
                self.shown_lately = tuple(zip(*self._lately, strict=True))

    @property
    def fix(self) -> tuple[float, float] | None:
        fix = self.tap.heard(can.MmAltLong, 2)
        if fix is None or fix.invalid:
            return None
        return degrees(fix.latitude_rad), degrees(fix.longitude_rad)

    @property
    def state(self) -> Record:
        """What a `signal` record must now say."""
        heard = self.heard
        state: Record = {"aspect": ASPECT_NAMES.get(heard.aspect)}
        state["switch"] = "saut" if heard.panel.switch_saut else "als"
        if heard.acting:
            state |= {"traction_cut": heard.commands.cut_traction, "service_brake": heard.braking}
            if not heard.contact or (heard.epk_powered and heard.key_on):
                state["epk_powered"] = heard.contact
        return state


def _among(seen: object, values: tuple[Any, ...], slack: float) -> bool:
    known = [value for value in values if value is not None]
    if not isinstance(seen, int | float):
        return seen is None and len(known) < len(values)
    return bool(known) and min(known) - slack <= min(seen, GREATEST_M) <= max(known) + slack


def _as_shown(record: Record | None, shown: tuple[tuple[Any, ...], ...]) -> bool:
    slacks = {"speed_kmh": 1, "permitted_kmh": 1, "distance_m": 2 + shown[0][-1] / 18}
    pairs = zip(slacks.items(), shown, strict=True)
    return all(_among((record or {}).get(key), values, slack) for (key, slack), values in pairs)


def _at_fix(record: Record | None, fix: tuple[float, float] | None) -> bool:
    pairs = zip(("latitude_deg", "longitude_deg"), fix or (), strict=False)
    return all(_among((record or {}).get(key), (deg,), TRACK_DEG) for key, deg in pairs)


def _says(record: Record, state: Record) -> bool:
    return state.items() <= record.items()


def _has(names: tuple[str, ...], name: str) -> bool:
    return name in names


writes = informed.rests_on("cassette")
motion, position = fact(Cassette, "motion", "record"), fact(Cassette, "position", "record")
fix, signal_record = fact(Cassette, "fix"), fact(Cassette, "signal", "record")
t_s, accepted = fact(Heard, "t_s"), fact(Heard, "accepted_names")


def _written(record: Signal, every_s: float, due: Signal) -> object:
    age_s = (t_s - t_s.at(look & (~record.blank | ~surely(due)))).named("record_age_s")
    return when(look & due).expect(age_s <= every_s + 0.55)


bs_sn_rule(
    "record.motion",
    MANUAL,
    "1.2.2",
    "V, Vp and S are recorded on the cassette, at least every 2 s.",
    _written(motion, MOTION_S, writes),
    when(look & ~motion.blank & writes.rests_on("reactions")).expect(
        computed(_as_shown, motion, fact(Cassette, "shown_lately"))
    ),
)
bs_sn_rule(
    "record.signal",
    MANUAL,
    "1.2.2",
    "Each change of the aspect, the switch, the traction cut, the braking or the EPK is recorded.",
    sampled(
        writes & (signal_record | (new_aspect & surely(writes)).since(look & ~surely(writes))),
        computed(_says, signal_record, fact(Cassette, "state")),
        WRITE_S + 0.5,
    ),
)
bs_sn_rule(
    "record.button",
    MANUAL,
    "1.2.2",
    "Each accepted button is recorded.",
    *(
        when(accepted & computed(_has, accepted, name) & writes).expect(
            computed(_has, fact(Cassette, "buttons"), name), WRITE_S + 0.1, unless=~writes
        )
        for name in (*BUTTONS, "rb", "rbs")
    ),
    profiles=SAUT_K,
)
bs_sn_rule(
    "record.track",
    MANUAL,
    "2.2",
    "The satellite track is recorded, at least every 10 s.",
    _written(position, TRACK_S, writes & ~fix.blank),
    when(look & ~position.blank & ~fix.blank).expect(
        computed(_at_fix, position, fix).rests_on("fixes")
    ),
)

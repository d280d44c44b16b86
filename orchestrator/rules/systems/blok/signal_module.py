"""What BLOK's signal module (МСС, here DKSV-M) shows and tells, given ALS-EN and the commands."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.signals import ASPECT_NAMES, Aspect, RailCode
from bus.wiring import als_en
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.rule import MANUAL, OURS, Rule, Source, rule


def _rule(name: str, source: Source, clause: str, sentence: str) -> Rule:
    return rule(f"blok.{name}", source, f"BLOK {clause}", "dksv_m", sentence, profiles={"blok"})


LAMPS: Final = _rule(
    "lamps", MANUAL, "2.1", "Under ALS-EN the lamps show the aspect, unless it is green or yellow."
)
TAKES_UP: Final = _rule(
    "takes_up_als_en",
    MANUAL,
    "2.2",
    "ALS-EN is taken up once an ALSN code is received, not before.",
)
ROUTE: Final = _rule(
    "route", OURS, "2.2", "ALS_EN_STATE passes on the route that ALS-EN tells of, and no other."
)
FEW_CIRCUITS: Final = _rule(
    "few_circuits", MANUAL, "2.3", "With two free circuits or fewer, the aspect is red-yellow."
)
CALLING_ON: Final = _rule(
    "calling_on", MANUAL, "2.8", "A calling-on signal gives flashing white, and red once passed."
)
ALS_EN_OFF: Final = _rule(
    "als_en_off", MANUAL, "2.10", "From К72 to К73, and from К799 to К800, ALS-EN is not received."
)
ALSN_OFF: Final = _rule("alsn_off", MANUAL, "2.10", "From К799 to К800 the aspect is white.")
ALSN_ASPECT: Final = _rule(
    "alsn_aspect", MANUAL, "1", "Where ALS-EN sets no aspect, the aspect follows the ALSN code."
)

REACTION_S: Final = 1
FRESH_S: Final = 0.6
GONE_S: Final = 8
"""A right block may go by the last telegram for this long."""
_OF_CODE: Final[dict[int, int]] = {code: Aspect[code.name] for code in RailCode if code}


class SignalModule(BlockMonitor):
    kinds = ("dksv_m",)
    profiles = frozenset({"blok"})

    def start(self) -> None:
        self._telegram, self._route = als_en.Telegram(0), als_en.ROUTE_UNKNOWN
        self._telegram_s = self._route_s = self._alsn_off_s = -inf
        self._als_en_on = self._alsn_on = True
        self._coded = self._called_on = self._receiving = False

    def _hear(self) -> None:
        tap = self.tap
        for _, bits in tap.inbox.edges.get("als_en", ()):
            if telegram := als_en.decode(bits):
                self._telegram, self._telegram_s = telegram, tap.t_s
            elif route := als_en.decode_route(bits):
                self._route, self._route_s = route, tap.t_s
        for message in tap.received:
            if type(message) is can.KeypadCommand and message.number in (72, 73, 799, 800):
                self._als_en_on = message.number in (73, 800)
                self._alsn_on = {799: False, 800: True}.get(message.number, self._alsn_on)

    def on_cycle(self) -> None:
        tap = self.tap
        state, told = tap.said(can.MpState), tap.said(can.AlsEnState)
        if not tap.levels.get("cab_key") or state is None:
            return
        self._hear()
        aspect, age_s = state.aspect, tap.t_s - self._telegram_s
        self._receiving = told is not None and told.free_circuits is not None
        self._receivers(state, age_s)
        lamp = tap.outputs["cab_signal"]
        shown = None if aspect in (Aspect.GREEN, Aspect.YELLOW) else ASPECT_NAMES.get(aspect)
        self._expect(LAMPS, self._receiving, lamp, shown)
        if not self._alsn_on:
            self._alsn_off_s, self._called_on = tap.t_s, False
        live = self._receiving and self._alsn_on and age_s <= FRESH_S
        routed = live and tap.t_s - self._route_s <= FRESH_S
        route = self._route if routed else als_en.ROUTE_UNKNOWN
        self._expect(ROUTE, routed or (told and not self._receiving), told and told.route, route)
        name, calling_on = ASPECT_NAMES.get(aspect), self._telegram.calling_on
        few = self._telegram.free_circuits <= als_en.RED_YELLOW_CIRCUITS
        self._expect(FEW_CIRCUITS, live and few and not calling_on, name, "red_yellow")
        self._expect(CALLING_ON, live and calling_on, name, "flashing_white")
        self._after_calling_on(state, age_s)
        free = (live and not few) or not self._als_en_on or age_s > GONE_S
        by_alsn = free and tap.t_s - self._alsn_off_s > REACTION_S
        if state.code:
            self._expect(ALSN_ASPECT, by_alsn, name, ASPECT_NAMES[_OF_CODE[state.code]])
        else:
            open_aspect = name in ("green", "yellow", "red_yellow")
            self._expect(ALSN_ASPECT, by_alsn and open_aspect, name, "white or red")

    def _receivers(self, state: can.MpState, age_s: float) -> None:
        self._coded |= bool(state.code)
        receives = "ALS-EN received" if self._receiving else "no ALS-EN"
        self._expect(ALS_EN_OFF, not self._als_en_on and age_s <= FRESH_S, receives, "no ALS-EN")
        self._expect(ALSN_OFF, not self._alsn_on, ASPECT_NAMES.get(state.aspect), "white")
        offered = self._als_en_on and self._alsn_on and age_s <= FRESH_S
        if not self._coded:
            self._expect(TAKES_UP, offered, receives, "no ALS-EN")
        else:
            self._expect(TAKES_UP, offered and state.code, receives, "ALS-EN received")

    def _after_calling_on(self, state: can.MpState, age_s: float) -> None:
        flashing = state.aspect == Aspect.FLASHING_WHITE
        if flashing and age_s > GONE_S:
            self.broken(CALLING_ON, "red", "flashing_white")
        elif self._called_on and not flashing and age_s > FRESH_S and not state.code:
            seen = ASPECT_NAMES.get(state.aspect)
            self.require(CALLING_ON, seen in ("red", None), "red", seen)
        elif self._called_on and not flashing and age_s <= FRESH_S and self._receiving:
            kept = "no red while ALS-EN is received"
            self.require(CALLING_ON, state.aspect != Aspect.RED, kept, "red")
        self._called_on = flashing

    def _expect(self, judged: Rule, due: object, seen: object, expected: object) -> None:
        if self.overdue(judged, due, seen == expected, REACTION_S):
            self.broken(judged, expected, seen)

"""What BLOK's signal module (МСС, here DKSV-M) shows and tells, given ALS-EN and the commands."""

from typing import Any, Final

from bus.can import messages as can
from bus.signals import ASPECT_NAMES, Aspect, RailCode
from bus.wiring import als_en
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.rule import MANUAL, OURS, Source, rule
from orchestrator.rules.statements import Signal, during, fact, signal, when

REACTION_S: Final = 1
FRESH_S: Final = 0.6
GONE_S: Final = 8
"""A right block may go by the last telegram for this long."""


class Receiver(BlockMonitor):
    """What reached the leading cab's module in this cycle, or None."""

    profiles = ON_DEMAND

    def on_cycle(self) -> None:
        tap = self.tap
        self.free_circuits = self.calling_on = self.route = self.command = None
        for _, bits in tap.inbox.edges.get("als_en", ()) if tap.levels.get("cab_key") else ():
            if telegram := als_en.decode(bits):
                self.free_circuits, self.calling_on = telegram
            elif route := als_en.decode_route(bits):
                self.route = route
        for message in tap.received if tap.levels.get("cab_key") else ():
            if type(message) is can.KeypadCommand and message.number in (72, 73, 799, 800):
                self.command = message.number


leads = signal("cab_key") & ~signal("MP_STATE.aspect").blank
aspect, code = signal("MP_STATE.aspect"), signal("MP_STATE.code").or_else(0)
receiving = (~signal("ALS_EN_STATE.free_circuits").blank).named("als_en_received")
telegram, route_told = ~fact(Receiver, "free_circuits").blank, ~fact(Receiver, "route").blank
fresh, gone = telegram.within(FRESH_S).named("telegram"), ~telegram.within(GONE_S).named("telegram")
few = (
    fact(Receiver, "free_circuits").at(telegram).named("free_circuits")
    <= als_en.RED_YELLOW_CIRCUITS
)
calling_on = fact(Receiver, "calling_on").at(telegram).named("calling_on")
command = fact(Receiver, "command").or_else(0)
als_en_off = command.one_of(72, 799).since(command.one_of(73, 800)).named("als_en_off")
alsn_off = (command == 799).since(command == 800).named("alsn_off")
live = leads & receiving & fresh & ~alsn_off


def _shows(state: Signal, response: Signal) -> object:
    return during(state).expect(response, REACTION_S + 0.1)


def _rule(name: str, source: Source, clause: str, *stated: Any) -> None:
    rule(f"blok.{name}", source, f"BLOK {clause}", "dksv_m", *stated, profiles={"blok"})


lit = {key: name for key, name in ASPECT_NAMES.items() if key not in (Aspect.GREEN, Aspect.YELLOW)}
_rule(
    "lamps",
    MANUAL,
    "2.1",
    "Under ALS-EN the lamps show the aspect, unless it is green or yellow.",
    _shows(
        leads & receiving,
        signal("cab_signal").or_else("dark") == aspect.table(lit, "dark").named("lamp_due"),
    ),
)
offered, coded = leads & fresh & ~als_en_off & ~alsn_off, (leads & (code != 0)).since(False)
_rule(
    "takes_up_als_en",
    MANUAL,
    "2.2",
    "ALS-EN is taken up once an ALSN code is received, not before.",
    _shows(offered & (code != 0), receiving),
    _shows(offered & ~coded, ~receiving),
)
last_route = fact(Receiver, "route").at(route_told).named("route_told")
route = signal("ALS_EN_STATE.route").or_else(als_en.ROUTE_UNKNOWN)
_rule(
    "route",
    OURS,
    "2.2",
    "ALS_EN_STATE passes on the route that ALS-EN tells of, and no other.",
    _shows(live & route_told.within(FRESH_S), route == last_route),
    _shows(leads & ~receiving, route == als_en.ROUTE_UNKNOWN),
)
_rule(
    "few_circuits",
    MANUAL,
    "2.3",
    "With two free circuits or fewer, the aspect is red-yellow.",
    _shows(live & few & ~calling_on, aspect == Aspect.RED_YELLOW),
)
flashing = leads & (aspect == Aspect.FLASHING_WHITE)
ends = leads & flashing.falls & ~alsn_off
_rule(
    "calling_on",
    MANUAL,
    "2.8",
    "A calling-on signal gives flashing white, and red once passed.",
    _shows(live & calling_on, flashing),
    during(flashing).expect(~gone),
    when(ends & ~fresh & (code == 0)).expect(aspect.one_of(Aspect.RED, Aspect.DARK)),
    when(ends & fresh & receiving).expect(aspect != Aspect.RED),
)
_rule(
    "als_en_off",
    MANUAL,
    "2.10",
    "From К72 to К73, and from К799 to К800, ALS-EN is not received.",
    _shows(leads & als_en_off & fresh, ~receiving),
)
_rule(
    "alsn_off",
    MANUAL,
    "2.10",
    "From К799 to К800 the aspect is white.",
    _shows(leads & alsn_off, aspect == Aspect.WHITE),
)
by_alsn = leads & (gone | als_en_off | (live & ~few)) & ~alsn_off.within(REACTION_S)
of_code = {each: Aspect[each.name] for each in RailCode if each}
_rule(
    "alsn_aspect",
    MANUAL,
    "1",
    "Where ALS-EN sets no aspect, the aspect follows the ALSN code.",
    _shows(by_alsn & (code != 0), aspect == code.table(of_code, None).named("aspect_of_code")),
    _shows(by_alsn & (code == 0), ~aspect.one_of(*of_code.values())),
)

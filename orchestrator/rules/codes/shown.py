"""The codes and the lost links that BS-SN says are on."""

from dataclasses import replace
from operator import contains
from typing import Any, Final

from bus.rs485 import ports
from bus.signals import Code
from orchestrator import codes
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.statements import Signal, computed, fact, signal

PROCESSOR: Final = ports.PROCESSOR[0]
_NONE: Final[frozenset[Any]] = frozenset()


def _code_of(event: dict[str, Any]) -> Code:
    """One that Appendix Б lacks is 00-00, which nothing can cause."""
    meaning = codes.meaning_of(event) or next(iter(codes.BY_CODE.get(event["code"], ())), None)
    if meaning is None:
        return Code(0, 0)
    identity = meaning.address in ports.IDENTIFIED and meaning.at_power_on and meaning.error < 10
    return Code(meaning.address, meaning.error, identity)


def _parts(code: Code) -> list[Code]:
    """At address 15, errors 1, 2 and 4 are shown as their sum."""
    if code.address == PROCESSOR and code.error < 8:
        return [Code(PROCESSOR, part) for part in (1, 2, 4) if code.error & part]
    return [code]


class Shown(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        self.names: frozenset[str] = _NONE
        """As the display has them."""
        self.on = self.new = self.lately = _NONE
        """With each sum taken apart; those that came in this cycle; `on` with those that went."""
        self.lost_blocks = self.addresses = self.lost_addresses = self.overlaid = _NONE
        """The last has the addresses that have had an error of 10 or more since power-on."""
        self._codes: set[Code] = set()

    def on_cycle(self) -> None:
        changed = bool(self.new) or len(self.lately) > len(self.on)
        for event in self.tap.out.events:
            if event["kind"] == "link":
                others = self.lost_blocks - {event["block"]}
                self.lost_blocks = others if event["up"] else others | {event["block"]}
            elif event["kind"] == "diagnostic":
                (self._codes.add if event["active"] else self._codes.discard)(_code_of(event))
                changed = True
        if changed:
            before, self.on = self.on, frozenset(p for c in self._codes for p in _parts(c))
            self.new, self.names = self.on - before, frozenset(map(str, self._codes))
            self.lately = self.on | before
            self.addresses = frozenset(code.address for code in self.lately)
            self.lost_addresses = frozenset(c.address for c in self.on if c.error == 1) - {
                PROCESSOR
            }
            self.overlaid |= {code.address for code in self.on if code.error >= 10}


def has(members: Signal, member: Any) -> Signal:
    """Of a set."""
    found = members & computed(contains, members, member)
    return replace(found, text=f"{member} in {members.text}")


def shown(code: Code) -> Signal:
    return has(codes_on, code)


codes_on, new_codes = fact(Shown, "on", "codes"), fact(Shown, "new", "new_codes")
two_cabs = fact(Shown, "scene.locomotive.cabs") == 2
_keyed = [
    signal(f"PU_PANEL{cab}.cab_key").or_else(False)
    | signal(f"BK_INPUTS{cab}.cab_key").or_else(False)
    for cab in ("", "_2")
]
second_cab = (
    two_cabs & (_keyed[0] == _keyed[1]).then(signal("DKSV_STATE.cab_2").or_else(False), _keyed[1])
).named("second_cab_leads")

"""A master may ask a device for its identity again, to see that it is alive (1.2.12).

That is no loss of an input, so the master's rules are shown the line without it: the last
measurement stands in for the identity. A device that takes too long is shown as silent.
"""

from dataclasses import dataclass, field, replace
from typing import Final

from bus.block import Inbox, Outbox
from bus.rs485 import characters, ports
from bus.rs485.characters import Chars
from bus.wiring.units import AT_ADDRESS

TIMEOUT_S: Final = 0.65
_ADDRESS_OF: Final = {ports.register_of(a, ports.Command): a for a in ports.IDENTIFIED}
_IDENTITY: Final = ports.encode(ports.BS_DPS[0], ports.Command(identity=True))[1]


@dataclass(slots=True)
class _Recheck:
    since_s: float
    served: dict[int, int] = field(default_factory=dict)
    """A device may go on giving these words for a while after the command has been cleared."""
    asked: bool = False
    """In the polls that the line now answers."""
    obeying: bool = False
    """In those before them."""


class Rechecks:
    def __init__(self) -> None:
        self._asked: set[int] = set()
        self._identified: set[int] = set()
        self._open: dict[int, _Recheck] = {}
        self._identity: dict[int, int] = {}
        """By register, from the rechecks that ended in time. A slow line may bring these late."""

    def hide(
        self, t_s: float, inbox: Inbox, out: Outbox, measured: dict[int, int]
    ) -> tuple[Inbox, Outbox]:
        """`measured` has the last word of each register that the rules were shown."""
        polls = out.polls
        settled = not self._open and self._asked <= self._identified
        if not polls or (settled and _ADDRESS_OF.keys().isdisjoint(dict(polls))):
            return inbox, out
        commands = {_ADDRESS_OF[r]: word for r, word in polls if r in _ADDRESS_OF}
        self._identified |= self._asked - commands.keys()
        hidden: set[int] = set()
        if self._open:
            inbox = replace(inbox, line=self._line(t_s, inbox.line, measured, hidden))
        for address, word in commands.items():
            if word == _IDENTITY:
                self._asked.add(address)
                if address in self._identified:
                    self._open.setdefault(address, _Recheck(t_s))
        for address, recheck in list(self._open.items()):
            recheck.obeying, recheck.asked = recheck.asked, bool(commands.get(address))
            if not (address in commands or address in hidden or recheck.obeying):
                del self._open[address]
                if t_s - recheck.since_s <= TIMEOUT_S:
                    self._identity |= recheck.served
        if self._open:
            out = replace(out, polls=[p for p in polls if _ADDRESS_OF.get(p[0]) not in self._open])
        return inbox, out

    def _line(
        self, t_s: float, line: list[Chars], measured: dict[int, int], hidden: set[int]
    ) -> list[Chars]:
        shown: list[Chars] = []
        silent: tuple[int, ...] = ()
        for chars in line:
            register, odometer, word = characters.parse(chars) or (0, 0, None)
            recheck = self._open.get(register >> 4)
            if recheck and register in _ADDRESS_OF:
                continue
            if recheck and word is not None and register & 15 < 4:
                fresh = recheck.obeying and word != measured.get(register)
                if fresh or word == self._identity.get(register):
                    recheck.served[register] = word
                if recheck.obeying or recheck.served.get(register) == word:
                    hidden.add(register >> 4)
                    chars = characters.encode(register, odometer, measured.get(register))
                    if t_s - recheck.since_s > TIMEOUT_S:
                        silent += AT_ADDRESS[register >> 4].addresses
            shown.append(chars)
        return [_unanswered(chars, silent) for chars in shown] if silent else shown


def _unanswered(chars: Chars, silent: tuple[int, ...]) -> Chars:
    register, odometer, _ = characters.parse(chars) or (0, 0, None)
    if register >> 4 in silent and not register & characters.WRITE:
        return characters.encode(register, odometer, None)
    return chars

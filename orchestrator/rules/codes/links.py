"""Error 01: no link with a device that is fitted."""

from collections import deque
from itertools import pairwise
from math import inf
from typing import Final

from bus.rs485 import characters, ports
from bus.signals import Code
from bus.timebase import CYCLE_S
from orchestrator.rules.codes.evidence import Evidence
from orchestrator.rules.codes.raised import TRANSDUCERS
from orchestrator.rules.rule import MANUAL, rule

NO_LINK: Final = rule(
    "code.no_link",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "A fitted device that is silent brings error 01 within 2 s; address 13 brings 02, 04 and 08.",
)
WITHIN_S: Final = 2
TRANSDUCERS_WITHIN_S: Final = 5
DISCORD_CYCLES: Final = 100
DENIED_S: Final = 5
IGNORED_CYCLES: Final = 8
_COMMAND: Final = ports.register_of(ports.BS_DPS[0], ports.Command)
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)


def _codes(address: int) -> frozenset[Code]:
    return TRANSDUCERS if address in ports.DD_I else frozenset({Code(address, 1)})


class Links(Evidence):
    """A device may count as lost as soon as it misses a read, and must once it answers none."""

    def start(self) -> None:
        super().start()
        self._asked: list[characters.Poll] = []
        self._heard: object = None
        self._denied_s = -inf
        """When BS-DPS last gave a speed of 0 without its standstill flag."""
        self._motion: deque[tuple[characters.Chars, int | None]] = deque(maxlen=DISCORD_CYCLES)

    def on_cycle(self) -> None:
        tap, asked = self.tap, self._asked
        fresh, self._asked = tap.fresh, tap.out.polls or []
        self._motion.append((tap.inbox.line[0] if tap.inbox.line else (), fresh.get(_SPEED)))
        if tap.words_in.get(_SPEED) == 0:
            state = tap.read(ports.BS_DPS[0], ports.DpsState)
            self._denied_s = tap.t_s if state and not state.standstill else self._denied_s
        if len(fresh) == len(asked) and fresh.keys() == self._heard and not self.may:
            return
        self._heard = fresh.keys()
        answered = {register >> 4 for register in fresh if not register & characters.WRITE}
        silent = [address for address in self.addresses if address not in answered]
        missed = {
            register >> 4 for register, word in asked if word is None and register not in fresh
        }
        self.may = {code for address in (*silent, *missed) for code in _codes(address)}
        self.must = {
            code: (NO_LINK, TRANSDUCERS_WITHIN_S if address in ports.DD_I else WITHIN_S)
            for address in silent
            for code in _codes(address)
        }

    def dps_seems_hung(self) -> bool:
        return self._command_ignored() or self._odometer_disagreed()

    def _command_ignored(self) -> bool:
        """BS-DPS is being asked for a page, and its first port has not stirred."""
        words = {word for _, word in list(self._motion)[-IGNORED_CYCLES:]}
        return bool(dict(self._asked).get(_COMMAND)) and len(words) == 1

    def _odometer_disagreed(self) -> bool:
        """Whether, lately, BS-DPS's speed word did not go with its odometer or its flags."""
        if self.tap.t_s - self._denied_s <= DENIED_S:
            return True
        heard = [(characters.decode(chars), word) for chars, word in self._motion]
        errors_dm = []
        for (before, _), (after, word) in pairwise(heard):
            if before and after and word is not None:
                step_dm = ports.decode(_SPEED, word).speed_kmh / 0.36 * CYCLE_S
                errors_dm.append((after.odometer - before.odometer - step_dm + 8) % 16 - 8)
        sums_dm = (sum(errors_dm[start : start + 30]) for start in range(0, len(errors_dm), 10))
        return any(abs(dm) > 2 for dm in errors_dm) or any(abs(dm) > 3 for dm in sums_dm)

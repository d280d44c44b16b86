"""ALSN alone. DKSV-M makes every check; the computer only stands in for the speed recorder."""

from blocks.bs_sn.protection import Protection
from bus.rs485.ports import PuPanel


class Alsn(Protection):
    def decide(self, word: PuPanel | None, can_brake: bool) -> None:
        self._s.switch_saut = False
        self._s.voices.clear()

"""ALSN alone. DKSV-M makes every check; the computer only stands in for the speed recorder."""

from blocks.bs_sn.protect.moment import Moment, Ruling
from blocks.bs_sn.protect.protection import Protection


class Alsn(Protection):
    def decide(self, m: Moment) -> Ruling:
        return self.ruling(None, None)

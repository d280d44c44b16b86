"""The central computer's rule set under each profile. SAUT-K's is the base of the others."""

from typing import Final

from blocks.bs_sn.protect.protection import Protection
from blocks.bs_sn.protect.systems.alsn import Alsn
from blocks.bs_sn.protect.systems.blok import Blok
from blocks.bs_sn.protect.systems.klub import Klub
from blocks.bs_sn.protect.systems.saut_cm import SautCm, SautCm2012

RULE_SETS: Final[dict[str, type[Protection]]] = {
    "saut_k": Protection,
    "saut_cm_485": SautCm,
    "saut_cm_485_2012": SautCm2012,
    "alsn": Alsn,
    "klub": Klub,
    "blok": Blok,
}

"""The systems that can be fitted, and the hardware of each. All but SAUT-K's are our readings."""

from typing import Final, NamedTuple

from bus.text import tr
from bus.wiring.units import UNITS

_ALL: Final = frozenset(UNITS)
_SPEED_AND_SIGNAL: Final = frozenset({"bs_sn", "bs_dps", "dksv_m", "pm10", "pm6"})


class Profile(NamedTuple):
    title: str
    kinds: frozenset[str]
    """The kinds of block that it has."""
    service_brake: bool = True
    """BK's outputs are wired to the traction circuit and the brakes."""
    fixed_switch_saut: bool | None = None
    """With no АЛС/САУТ switch, the level at which its wire is strapped."""
    supervises: bool = True
    """It promises to stop the train before a red signal and to hold the track's limits."""
    als_en: bool = False
    """Its decoder has an ALS-EN receiver."""
    yellow_kmh: int | None = None
    """The speed for passing a yellow signal, where it is not the locomotive's Vkzh."""


_KLUB: Final = Profile(tr("KLUB"), _ALL - {"pu"}, service_brake=False, fixed_switch_saut=True)
PROFILES: Final = {
    "saut_k": Profile(tr("SAUT-K"), _ALL),
    "saut_cm_485": Profile(tr("SAUT-CM/485 after order 2825р"), _ALL - {"mpd_n"}),
    "saut_cm_485_2012": Profile(tr("SAUT-CM/485 before order 2825р"), _ALL - {"mpd_n"}),
    "alsn": Profile(tr("ALSN alone"), _SPEED_AND_SIGNAL, False, False, supervises=False),
    "klub": _KLUB,
    "blok": _KLUB._replace(title="BLOK", als_en=True, yellow_kmh=50),
}

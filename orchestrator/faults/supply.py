"""Faults of a block as a whole, and of the supply ИП-ЛЭ."""

from typing import Annotated, Final

from pydantic import Field

from orchestrator.faults.base import BlockFault, Fault
from orchestrator.faults.brakes import RelaySupplyLost
from orchestrator.faults.site import Site
from railway.user_input.schema import Number

RELAYS_DROP_V: Final = 38
BLOCKS_RESET_V: Final = 30
"""Of the nominal 50 V; both figures are ours."""


class PowerOff(BlockFault):
    """The block loses its supply."""

    name = "block.power_off"

    def apply(self, site: Site) -> None:
        site.count(site.rack.slots[self.block], "outages", site.rack.settle_power)


class Kill(BlockFault):
    """The block's process is really killed, and started anew when the fault is lifted."""

    name = "block.kill"

    def apply(self, site: Site) -> None:
        site.count(site.rack.slots[self.block], "kills", site.rack.settle_power)


class Hang(BlockFault):
    """The block's program stops. Its outputs freeze, and its ports go on answering the line."""

    name = "block.hang"

    def apply(self, site: Site) -> None:
        site.count(site.rack.slots[self.block], "hangs")


class Restart(BlockFault):
    """The block restarts once. With `for_s` and `every_s` it keeps doing so."""

    name = "block.restart"

    def apply(self, site: Site) -> None:
        site.rack.restart(site.rack.slots[self.block])
        site.took_effect()


class SlowClock(BlockFault):
    """The block's clock runs slow by this much; a negative figure makes it fast."""

    name = "block.slow_clock"
    percent: Annotated[Number, Field(ge=-50, le=90)] = 5

    def apply(self, site: Site) -> None:
        site.rack.allow_for_skew()
        site.alter(site.rack.slots[self.block], "clock_rate", 1 - self.percent / 100)
        site.effective_when(lambda: self.percent)


class SupplyLost(Fault):
    """The supply ИП-ЛЭ fails, and every block with it."""

    name = "supply.lost"

    def apply(self, site: Site) -> None:
        for slot in site.rack.slots.values():
            site.count(slot, "outages", site.rack.settle_power)


class SupplyDip(Fault):
    """The 50 V supply sags. Below 38 V BK's relays drop; below 30 V every block resets."""

    name = "supply.dip"
    volts: Annotated[Number, Field(ge=0, le=50)] = 25

    def apply(self, site: Site) -> None:
        if self.volts < BLOCKS_RESET_V:
            SupplyLost().apply(site)
        elif self.volts < RELAYS_DROP_V:
            for cab in (1, 2):
                RelaySupplyLost(cab=cab).apply(site)

"""Faults in memory images: identity records, EEPROM, RAM, flash and the database."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from bus.memory.images import Identity
from bus.rs485 import ports
from bus.wiring.units import AT_ADDRESS, Unit
from orchestrator.faults.base import AddressFault, BlockFault, Fault
from orchestrator.faults.site import Site
from railway.user_input.schema import Spelled, listed

IdentityField = Annotated[Literal["version", "modification", "modernisation"], Spelled("field")]


class IdentityMismatch(AddressFault):
    """The device fitted is not the one expected: an older program, or another build."""

    name = "identity.mismatch"
    addresses = ports.IDENTIFIED
    fields: Annotated[tuple[IdentityField, ...], Field(min_length=1), BeforeValidator(listed)]

    def apply(self, site: Site) -> None:
        def swap(image: bytes) -> bytes:
            old = Identity.read(image)
            if old is None:
                return image
            return old._replace(
                version=max(0, old.version - ("version" in self.fields)),
                modification=(old.modification + ("modification" in self.fields)) % 16,
                modernisation=(old.modernisation + ("modernisation" in self.fields)) % 16,
            ).image()

        site.memory(AT_ADDRESS[self.address].name, f"identity_{self.address}", swap)
        site.effective_at_power_on("bs_sn")


class IdentityCorrupt(AddressFault):
    """A byte of the device's identity record is flipped."""

    name = "identity.corrupt"
    addresses = ports.IDENTIFIED

    def apply(self, site: Site) -> None:
        site.flip_byte(AT_ADDRESS[self.address].name, f"identity_{self.address}")
        site.effective_at_power_on("bs_sn")


class EepromCorrupt(BlockFault):
    """A byte of the EEPROM is flipped: BS-DPS's constants, or PU's calibration."""

    name = "eeprom.corrupt"
    needs = "EEPROM"

    @staticmethod
    def suits(unit: Unit) -> bool:
        return unit.kind in ("bs_dps", "pu")

    def apply(self, site: Site) -> None:
        site.flip_byte(self.block, "eeprom")
        if self.block == "bs_dps":
            site.effective_at_power_on("bs_dps")
            site.effective_at_power_on("bs_sn")
        else:
            site.took_effect()


class DatabaseCorrupt(Fault):
    """A byte of the on-board database is flipped."""

    name = "database.corrupt"
    part = "bs_sn"
    area: Annotated[Literal["general", "sections"], Spelled("area")]

    def apply(self, site: Site) -> None:
        site.flip_byte("bs_sn", f"database_{self.area}")
        if self.area == "sections":
            site.effective_at_power_on("bs_sn")
        else:
            site.took_effect()


class RamCorrupt(Fault):
    """A cell of the RAM in which BS-SN keeps the locomotive's constants is stuck."""

    name = "ram.corrupt"
    part = "bs_sn"

    def apply(self, site: Site) -> None:
        site.flip_byte("bs_sn", "ram_constants")
        site.effective_when(lambda: site.rack.slots["bs_sn"].chips.read("ram_constants"))


class CassetteFlash(Fault):
    """A cell of the flash that BS-SN keeps for the cassette's database is worn out."""

    name = "cassette.flash_worn"
    part = "bs_sn"

    def apply(self, site: Site) -> None:
        site.flip_byte("bs_sn", "cassette_flash")
        site.took_effect()


class CassetteDatabase(Fault):
    """A byte of the database on the cassette is flipped."""

    name = "cassette.database_corrupt"

    def apply(self, site: Site) -> None:
        site.flip_byte("bs_sn", "cassette_database")
        site.took_effect()

"""What a fault is: plain data that knows how to take hold of the rig."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from bus.text import tr
from bus.wiring.units import AT_ADDRESS, Unit, fitting_of
from orchestrator.faults.site import Site
from orchestrator.names import BlockName
from orchestrator.rack.depot import fitted
from railway.route import Route
from railway.settings import Cab, Locomotive
from railway.user_input.schema import Misplaced, Model, Number, Spelled, Whole

Percent = Annotated[Number, Field(gt=0, le=100)]
Milliseconds = Annotated[Number, Field(gt=0, le=10_000)]
Sensor = Annotated[Literal[1, 2], Spelled("sensor")]


class Fault(Model):
    """A subclass with a `name` is in the catalogue. Its docstring and fields are its help."""

    name: ClassVar[str]

    @classmethod
    def description(cls) -> str:
        return tr(" ".join((cls.__doc__ or cls.name).split()))

    part: ClassVar[str] = ""
    """What fails, where that is not the first word of `name`."""

    @property
    def unit(self) -> str:
        """What a fitter would replace or repair: a block, a whole bus, or another part."""
        return self.part or self.name.partition(".")[0]

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        """Raise `Misplaced` if this locomotive or route has no such part."""

    def apply(self, site: Site) -> None:
        raise NotImplementedError


def require_fitted(block: str, locomotive: Locomotive, key: str) -> None:
    if fitting_of(block) not in fitted(locomotive):
        message = tr("{block} is not fitted to this locomotive; see `profile`, `cabs`, `pm6`")
        raise Misplaced((key,), message.format(block=block))


class BlockFault(Fault):
    block: BlockName

    needs: ClassVar[str] = ""
    """What `suits` asks of the block, for the error."""

    @property
    def unit(self) -> str:
        return self.block

    @staticmethod
    def suits(unit: Unit) -> bool:
        return True

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        if not self.suits(fitting_of(self.block).unit):
            names = ", ".join(f.name for f in fitted(locomotive) if self.suits(f.unit))
            raise Misplaced(
                ("block",),
                tr(
                    "{block} has no {needs}; use one of {names}",
                    block=self.block,
                    needs=self.needs,
                    names=names,
                ),
            )
        require_fitted(self.block, locomotive, "block")


class AddressFault(Fault):
    address: Whole

    addresses: ClassVar[tuple[int, ...]] = tuple(sorted(AT_ADDRESS))

    @property
    def unit(self) -> str:
        return AT_ADDRESS[self.address].name if self.address in AT_ADDRESS else "rs485"

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        if self.address not in self.addresses:
            valid = ", ".join(map(str, self.addresses))
            message = tr("unknown address {address}; use one of {valid}")
            raise Misplaced(("address",), message.format(address=self.address, valid=valid))
        require_fitted(AT_ADDRESS[self.address].name, locomotive, "address")


class CabFault(Fault):
    cab: Cab = 1

    @property
    def unit(self) -> str:
        return self.of_cab(super().unit)

    def of_cab(self, part: str) -> str:
        return part if self.cab == 1 else f"{part}_2"

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        if self.cab > locomotive.cabs:
            raise Misplaced(("cab",), tr("this locomotive has one cab; see `cabs`"))

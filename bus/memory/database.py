"""The on-board database (1.2.21), in our own format: two areas, each with its own CRC.

Places are metres from the start of the line. The section table is one area; limits, announced
objects and names are the general area.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

from bus.memory.images import seal, unseal


class SectionRow(NamedTuple):
    start_m: float
    end_m: float
    setback_m: float
    """From the target point to the signal."""
    gradient_permille: float
    has_generator: bool
    coded: bool
    in_station: bool
    buffer_stop: bool
    turnout_kmh: int
    """The limit of its side route, or 0 if it has none."""


class LimitRow(NamedTuple):
    from_m: float
    to_m: float
    speed_kmh: int
    temporary: bool = False
    side_route_of: int = 0
    """The section whose side route it belongs to, or 0 if it always holds."""


class ObjectRow(NamedTuple):
    at_m: float
    voice: int


@dataclass(frozen=True)
class Database:
    sections: tuple[SectionRow, ...] = ()
    limits: tuple[LimitRow, ...] = ()
    """In order of their starts."""
    objects: tuple[ObjectRow, ...] = ()
    """In order of place."""
    origin_m: float = 0.0
    """The railway coordinate of the start of the line."""
    moving_block: bool = False
    """The sections are track circuits, with no signals."""
    map_rad: tuple[float, float] = (0.0, 1.0)
    """The longitude of the start of the line, and its change in each metre."""

    def place_of(self, longitude_rad: float) -> float:
        return (longitude_rad - self.map_rad[0]) / self.map_rad[1]

    def images(self) -> tuple[bytes, bytes]:
        """The general area and the section table."""
        general = self.limits, self.objects, self.origin_m, self.moving_block, self.map_rad
        return seal(general), seal(self.sections)

    @classmethod
    def read(cls, general: bytes, table: bytes) -> Self | None:
        content, sections = unseal(general), unseal(table)
        if content is None or sections is None:
            return None
        limits, objects, *rest = content
        return cls(
            tuple(map(SectionRow._make, sections)),
            tuple(map(LimitRow._make, limits)),
            tuple(map(ObjectRow._make, objects)),
            *rest,
        )

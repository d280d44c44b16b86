"""The on-board database (1.2.21), in our own format: three areas, each with its own CRC.

Places are metres from the start of the line. The section table is one area; limits, announced
objects and names are the general area. Users' blocks read those two, so their layouts are fixed.
Whatever else a row holds goes by name into the third area, which a block may do without.
"""

from dataclasses import dataclass
from typing import Any, Final, NamedTuple, Self

from bus.memory.images import seal, unseal

_FIXED_COLUMNS: Final = {"sections": 9, "limits": 5}
"""How many of a row's fields lie in the first two areas."""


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
    circuit: bool = False
    """It is a track circuit of a moving-block line."""
    has_signal: bool = True
    """A signal stands at its end, as at few of those circuits."""


class LimitRow(NamedTuple):
    from_m: float
    to_m: float
    speed_kmh: int
    temporary: bool = False
    side_route_of: int = 0
    """The section whose side route it belongs to, or 0 if it always holds."""
    passenger_kmh: int = 0
    """The limit for passenger trains, or 0 if it is the same."""

    def for_train(self, passenger: bool) -> Self:
        """The row with that kind of train's limit as its `speed_kmh`."""
        differs = passenger and self.passenger_kmh
        return self._replace(speed_kmh=self.passenger_kmh) if differs else self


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
    """Every section is a track circuit."""
    map_rad: tuple[float, float] = (0.0, 1.0)
    """The longitude of the start of the line, and its change in each metre."""

    def place_of(self, longitude_rad: float) -> float:
        return (longitude_rad - self.map_rad[0]) / self.map_rad[1]

    def images(self) -> tuple[bytes, bytes]:
        """The general area and the section table."""
        limits = [row[: _FIXED_COLUMNS["limits"]] for row in self.limits]
        general = limits, self.objects, self.origin_m, self.moving_block, self.map_rad
        return seal(general), seal([row[: _FIXED_COLUMNS["sections"]] for row in self.sections])

    def additions(self) -> bytes:
        """The third area: a column for each further field of the sections and the limits."""
        return seal(
            {
                name: [getattr(row, name) for row in getattr(self, table)]
                for table, kind in (("sections", SectionRow), ("limits", LimitRow))
                for name in kind._fields[_FIXED_COLUMNS[table] :]
            }
        )

    @classmethod
    def read(cls, general: bytes, table: bytes, additions: bytes | None = None) -> Self | None:
        content, sections = unseal(general), unseal(table)
        columns = {} if additions is None else unseal(additions)
        if content is None or sections is None or columns is None:
            return None
        limits, objects, *rest = content
        return cls(
            _rows(SectionRow, sections, columns),
            _rows(LimitRow, limits, columns),
            tuple(map(ObjectRow._make, objects)),
            *rest,
        )


def _rows(kind: Any, fixed: tuple[Any, ...], columns: dict[str, Any]) -> tuple[Any, ...]:
    names = [name for name in kind._fields if name in columns]
    return tuple(
        kind(*row, **{name: columns[name][index] for name in names})
        for index, row in enumerate(fixed)
    )

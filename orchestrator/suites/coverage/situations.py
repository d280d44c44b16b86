"""The aspects, speed bands and modes with which a bin is crossed. A set of them is a bit mask."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Final

from bus.text import term, tr
from orchestrator.recording.batch import Sample

ASPECTS: Final = ("green", "yellow", "red_yellow", "red", "white")
BAND_STARTS_KMH: Final = (-0.1, 0.1, 10, 20, 40, 60, 100)
_BANDS: Final = (
    tr("backwards"),
    tr("standing"),
    *(
        tr("{low} to {high} km/h", low=round(low), high=high)
        for low, high in pairwise(BAND_STARTS_KMH[1:])
    ),
    tr("over {low} km/h", low=BAND_STARTS_KMH[-1]),
)
_MODES: Final = (tr("with a train"), tr("in single mode"), tr("at АЛС"))
_OTHER_ASPECT: Final = len(ASPECTS)
"""Dark, or one that only BLOK has. It is no cross of its own."""
_CELLS: Final = list(product(range(_OTHER_ASPECT + 1), range(len(_BANDS)), range(len(_MODES))))
_BITS: Final = {cell: 1 << n for n, cell in enumerate(_CELLS)}
_CROSSES: Final = {
    name: sum(bit for cell, bit in _BITS.items() if cell[axis] == index)
    for axis, names in enumerate(([term(aspect) for aspect in ASPECTS], _BANDS, _MODES))
    for index, name in enumerate(names)
}
CROSSES_PER_BIN: Final = len(_CROSSES)


def band_of(kmh: float) -> int:
    return bisect_right(BAND_STARTS_KMH, kmh)


def situation_of(sample: Sample, single: bool) -> int:
    aspect = ASPECTS.index(sample.aspect) if sample.aspect in ASPECTS else _OTHER_ASPECT
    return _BITS[aspect, band_of(sample.true_speed_kmh), 2 if sample.switch == "als" else single]


def crosses_in(mask: int) -> int:
    return sum(bool(mask & cross) for cross in _CROSSES.values())


def crosses_missing(mask: int) -> Iterator[str]:
    return (name for name, cross in _CROSSES.items() if not mask & cross)

"""Curves thinned to a bounded size without losing a peak, a dip or a blank.

A curve is cut into stretches of equal length. One with few corners is kept exactly; of any other,
the first, least, greatest and last values are kept, each at its own time.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Any, Final

from orchestrator.recording.batch import Sample
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.writer import SAMPLES

MAX_STRETCHES: Final = 12_000
EXACT_CORNERS: Final = 6
TICKS_PER_S: Final = 10
_ROW_BYTES: Final = 80
_CHUNK_ROWS: Final = 2000
_BLANK: Final = 2**31 - 1
"""Stands for no value, and for any too great to store."""
SCALES: Final = {
    "position_m": 10,
    "true_speed_kmh": 100,
    "speed_kmh": 1,
    "permitted_kmh": 1,
    "distance_m": 1,
    "brake_pipe_mpa": 1000,
    "equalising_mpa": 1000,
    "cylinder_mpa": 1000,
    "main_reservoir_mpa": 1000,
}
STATES: Final = (
    *("aspect", "cab_signal", "rail_code", "traction", "traction_cut"),
    *("service_brake", "emergency_brake", "epk_powered"),
)


def _worth_keeping(values: Sequence[float | None]) -> list[int]:
    corners, start = set(), 0
    for _, run in groupby(values):
        end = start + len(list(run))
        corners |= {start, end - 1}
        start = end
        if len(corners) > EXACT_CORNERS:
            known = [value for value in values if value is not None]
            extremes = min(known), max(known), None if len(known) < len(values) else known[0]
            corners = {0, len(values) - 1, *map(values.index, extremes)}
            break
    return sorted(corners)


class Curve:
    """Values are kept as whole multiples of 1 / `scale`, and times as ticks."""

    def __init__(self, scale: int, stretch: int) -> None:
        self._scale, self._stretch = scale, stretch
        self.ticks, self._values = array("i"), array("i")

    def extend(self, ticks: Sequence[int], values: Sequence[float | None]) -> None:
        kept: Iterable[int] = range(len(values))
        if self._stretch > EXACT_CORNERS:
            starts = range(0, len(values), self._stretch)
            kept = [s + i for s in starts for i in _worth_keeping(values[s : s + self._stretch])]
        for index in kept:
            value = values[index]
            scaled = _BLANK if value is None else value * self._scale
            whole = round(scaled) if abs(scaled) < _BLANK else _BLANK
            if len(self._values) > 1 and self._values[-2] == self._values[-1] == whole:
                self.ticks[-1] = ticks[index]
            else:
                self.ticks.append(ticks[index])
                self._values.append(whole)

    def points(self) -> Iterator[tuple[float, float]]:
        """Time and value, blanks left out."""
        for tick, value in zip(self.ticks, self._values, strict=True):
            if value != _BLANK:
                yield tick / TICKS_PER_S, value / self._scale

    def data(self) -> dict[str, Any]:
        return {"scale": self._scale, "t": differences(self.ticks), "v": differences(self._values)}


def differences(values: Iterable[int]) -> Iterator[int | None]:
    """Each value less the one before, which is shorter to write and compresses far better."""
    last = 0
    for value in values:
        yield None if value == _BLANK else value - last
        last = last if value == _BLANK else value


def _rows_in(path: Path) -> int:
    return path.stat().st_size // _ROW_BYTES if path.is_file() else 0


class Tape:
    """A run's samples as curves, and as the changes of each state."""

    def __init__(self, run: RunFolder | int, columns: Iterable[str] = SCALES) -> None:
        """For a run folder, or for so many samples."""
        rows = run if isinstance(run, int) else _rows_in(run.path / SAMPLES)
        stretch = rows // MAX_STRETCHES + 1
        self._chunk_rows = stretch * (_CHUNK_ROWS // stretch + 1)
        self.curves = {name: Curve(SCALES[name], stretch) for name in columns}
        self.states: dict[str, list[tuple[float, Any]]] = {name: [] for name in STATES}
        self.last: Sample | None = None

    def record(self, samples: Iterator[Sample]) -> Iterator[Sample]:
        """Passes the samples on, so that one reading of the file serves the timeline too."""
        while chunk := list(islice(samples, self._chunk_rows)):
            columns = dict(zip(Sample._fields, zip(*chunk, strict=True), strict=True))
            ticks = [round(t_s * TICKS_PER_S) for t_s in columns["t_s"]]
            for name, curve in self.curves.items():
                curve.extend(ticks, columns[name])
            for name, changes in self.states.items():
                index = 0
                for value, run in groupby(columns[name]):
                    if not changes or changes[-1][1] != value:
                        changes.append((chunk[index].t_s, value))
                    index += len(list(run))
            self.last = chunk[-1]
            yield from chunk

    @property
    def end_s(self) -> float:
        return self.last.t_s if self.last else 0.0

    @property
    def greatest_kmh(self) -> float:
        return max((abs(speed) for _, speed in self.curves["true_speed_kmh"].points()), default=0)

    def data(self) -> dict[str, Any]:
        return {name: curve.data() for name, curve in self.curves.items()}

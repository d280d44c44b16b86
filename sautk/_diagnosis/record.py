"""Reads a cassette, a capture or both into signs, in one pass."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Final

from bus.memory import cassette
from bus.memory.records import FormatError
from bus.text import library_text, tr
from bus.timebase import SECOND
from orchestrator.errors import InputError
from orchestrator.recording.batch import MAX_DURATION_S
from orchestrator.recording.trace import TRACE, CanErrorFrame, CanFrame, LineFrame
from sautk._decode.lines import STANDARD_INPUT, Damages, format_of
from sautk._decode.meaning import AnyFrame, Warn
from sautk._decode.sources import read
from sautk._diagnosis.buses import Can, Line
from sautk._diagnosis.signs import Log
from sautk._diagnosis.trip import Record, Trip

SOURCES: Final = ("cassette", "can", "rs485")
STEP_BACK_S: Final = 1
"""Where time goes back by more, another recording has been joined on."""
UNTIMED_FRAME_S: Final = 0.05


class _Clock:
    """Time that only goes forward, and from 0 where the file gives the time of day."""

    def __init__(self) -> None:
        self.t_s = 0.0
        self._offset_s: float | None = None

    def joins(self, t_s: float) -> bool:
        if self._offset_s is None:
            self._offset_s = 0.0 if 0 <= t_s <= MAX_DURATION_S else -t_s
        joined = t_s + self._offset_s < self.t_s - STEP_BACK_S
        if joined:
            self._offset_s = self.t_s + STEP_BACK_S - t_s
        self.t_s = max(self.t_s, t_s + self._offset_s)
        return joined


class Reading:
    def __init__(self, watch: Callable[[str, Record], None] | None = None) -> None:
        """`watch` is shown each record, with the name of its source."""
        self.trips = {source: Trip() for source in SOURCES}
        self.trips["rs485"].tells_position = False
        self.records: int | None = None
        """How many the cassette held, if one was read."""
        self._watch = watch
        self.can = Can(self.trips["can"].log, lambda record: self._take("can", record))
        self.line = Line(self.trips["rs485"].log, lambda record: self._take("rs485", record))
        self._cassette_clock, self._bus_clock = _Clock(), _Clock()
        self._damages, self._damaged = Damages(Path(), print), 0

    def _take(self, source: str, record: Record) -> None:
        self.trips[source].take(record)
        if self._watch:
            self._watch(source, record)

    def _pass_damage(self, t_s: float, *sources: str) -> None:
        self._damaged = self._damages.count
        for source in sources:
            self._take(source, {"t_s": t_s, "kind": "damage"})

    @property
    def logs(self) -> dict[str, Log]:
        """Of the sources that were read."""
        present = self.records is not None, self.can.heard, self.line.heard
        logs = {s: self.trips[s].log for s, on in zip(SOURCES, present, strict=True) if on}
        if self.records == 0:
            logs["cassette"] = Log()
            logs["cassette"].set("not_recording", True, 0)
        return logs

    @property
    def fitted(self) -> set[str] | None:
        """The blocks, if the cassette holds BS-SN's roll call."""
        told = self.trips["cassette"].neighbours
        return told | {"bs_sn"} if told >= {"bs_dps", "dksv_m", "pm10"} else None

    def read_cassette(self, records: Iterable[Record], skip: Callable[[Record], None]) -> None:
        clock, self.records = self._cassette_clock, self.records or 0
        for record in records:
            try:
                if not abs(record["t_s"]) < 1e15:
                    raise ValueError
                if clock.joins(record["t_s"]):
                    self._take("cassette", {"t_s": clock.t_s, "kind": "power_on", "joined": True})
                record["t_s"] = clock.t_s
                if self._damages.count > self._damaged:
                    self._pass_damage(clock.t_s, "cassette")
                self._take("cassette", record)
                self.records += 1
            except (KeyError, TypeError, ValueError, OverflowError):
                skip(record)

    def read_frames(self, frames: Iterable[AnyFrame]) -> None:
        clock, can, line = self._bus_clock, self.can, self.line
        for frame in frames:
            if isinstance(frame, LineFrame | CanFrame | CanErrorFrame):
                t_s = frame.time_ns / SECOND
            else:
                t_s = frame.t_s if frame.timed else clock.t_s + UNTIMED_FRAME_S
            if clock.joins(t_s):
                for source in SOURCES[1:]:
                    self._take(source, {"t_s": clock.t_s, "kind": "power_on", "joined": True})
            if self._damages.count > self._damaged:
                self._pass_damage(clock.t_s, "can", "rs485")
                can.wait_afresh(clock.t_s)
            if isinstance(frame, LineFrame):
                line.transaction(clock.t_s, frame.chars)
            elif isinstance(frame, CanFrame):
                can.frame(clock.t_s, frame.identifier, frame.data)
            elif isinstance(frame, CanErrorFrame) or frame.error:
                can.error(clock.t_s)
            elif frame.kind == "unknown":
                can.frame(clock.t_s, frame.identifier, frame.data, frame.timed)

    def read_file(self, path: Path, warn: Warn, channel: str | None = None) -> None:
        """Of a run folder, only the cassette and the bus trace are opened."""
        if path.is_dir():
            files = [
                file for name in ("cassette.bin", "trace.bin") if (file := path / name).exists()
            ]
            if not files:
                raise InputError(tr("{path}: it holds no cassette.bin or trace.bin", path=path))
            for file in files:
                self._read(file, warn, channel)
        else:
            self._read(path, warn, channel)
        if not self.logs:
            raise InputError(tr("{path}: it holds no frame of SAUT's", path=path))

    def _read(self, path: Path, warn: Warn, channel: str | None) -> None:
        damages = self._damages = Damages(path, warn)
        self._damaged = 0
        if not _is_cassette(path):
            return self.read_frames(read(path, damages, channel))

        def skip(record: Record) -> None:
            damages.add(tr("a record that cannot be understood was skipped"))

        try:
            self.read_cassette(cassette.read(path, lambda damage: damages.add(str(damage))), skip)
        except FormatError as error:
            raise InputError(str(error)) from None
        damages.conclude()
        if damages.count and not self.records:
            raise InputError(tr("{path}: no record could be read", path=path))
        return None


def _is_cassette(path: Path) -> bool:
    if path == STANDARD_INPUT or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            magic = file.read(len(cassette.CASSETTE.magic))
    except OSError as error:
        cause = tr("{path}: cannot read: {cause}", path=path, cause=library_text(error.strerror))
        raise InputError(cause) from None
    if format_of(path) == ".bin" and magic not in (cassette.CASSETTE.magic, TRACE.magic):
        cause = tr("{path}: not a cassette or a bus trace of sautk's own format", path=path)
        raise InputError(cause)
    return magic == cassette.CASSETTE.magic

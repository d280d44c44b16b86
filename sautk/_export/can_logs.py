"""The CAN bus through python-can's writers. Times are seconds since power-on."""

from collections.abc import Callable, Iterable
from pathlib import Path

import can

from bus.can.frame import EXTENDED
from bus.timebase import SECOND
from orchestrator.recording.trace import CanFrame, LineFrame, TraceFrame


def _copy(frames: Iterable[TraceFrame], write: Callable[[can.Message], None]) -> None:
    for frame in frames:
        if not isinstance(frame, LineFrame):
            message = can.Message(
                timestamp=frame.time_ns / SECOND,
                arbitration_id=frame.identifier & ~EXTENDED,
                is_extended_id=bool(frame.identifier & EXTENDED),
                is_error_frame=not isinstance(frame, CanFrame),
                data=frame.data if isinstance(frame, CanFrame) else b"",
                channel=0,
            )
            write(message)


def write_candump(frames: Iterable[TraceFrame], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        _copy(frames, can.CanutilsLogWriter(file))


def write_asc(frames: Iterable[TraceFrame], path: Path) -> None:
    with can.ASCWriter(path.open("w", encoding="utf-8")) as writer:
        # The writer counts time from its first entry.
        writer.log_event("Power-on", 0.0)
        _copy(frames, writer)


def write_blf(frames: Iterable[TraceFrame], path: Path) -> None:
    with can.BLFWriter(path) as writer:
        writer.start_timestamp = 0.0
        _copy(frames, writer)

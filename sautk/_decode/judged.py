"""A capture's frames in the form that the rule book takes."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from bus.can.frame import EXTENDED
from bus.timebase import to_ns
from orchestrator.errors import InputError
from orchestrator.recording.trace import CanFrame, LineFrame
from sautk._decode.meaning import AnyFrame, CapturedFrame, Warn
from sautk._decode.sources import frames_in


def frames_to_judge(
    path: Path, warn: Warn, channel: str | None
) -> tuple[Iterator[LineFrame | CanFrame], bool]:
    """The data frames and transactions, and whether they have times."""
    frames = frames_in(path, warn, channel)
    first = list(islice(frames, 1))
    timed = all(frame.timed for frame in first if isinstance(frame, CapturedFrame))
    return _plain(chain(first, frames), path), timed


def _plain(frames: Iterator[AnyFrame], path: Path) -> Iterator[LineFrame | CanFrame]:
    channel: str | None = None
    for frame in frames:
        if isinstance(frame, LineFrame | CanFrame):
            yield frame
        elif isinstance(frame, CapturedFrame) and not (frame.remote or frame.error):
            channel = channel or frame.channel
            if frame.channel not in (None, channel):
                raise InputError(f"{path}: two buses cannot be judged as one; give --channel")
            foreign = EXTENDED * (frame.extended or frame.fd)
            yield CanFrame(to_ns(frame.t_s), frame.identifier | foreign, frame.data, 0)

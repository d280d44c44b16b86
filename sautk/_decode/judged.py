"""A capture's frames in the form that the rule book takes."""

from collections.abc import Iterator
from pathlib import Path

from bus.can.frame import EXTENDED
from bus.text import tr
from bus.timebase import to_ns
from orchestrator.errors import InputError
from orchestrator.recording.trace import CanErrorFrame, CanFrame, LineFrame
from orchestrator.suites.capture.judge import Reading
from sautk._decode.lines import Damages
from sautk._decode.meaning import Warn
from sautk._decode.sources import read


def frames_to_judge(
    path: Path, warn: Warn, channel: str | None, reading: Reading
) -> Iterator[LineFrame | CanFrame]:
    """The data frames and transactions. The rest is counted in `reading`.

    A frame without a time is given that of the one before it.
    """
    damages, time_ns = Damages(path, warn), 0
    for frame in read(path, damages, channel):
        if isinstance(frame, LineFrame | CanFrame):
            reading.timed, time_ns = True, frame.time_ns
            yield frame
        elif isinstance(frame, CanErrorFrame) or frame.error:
            reading.error_frames += 1
        elif frame.remote:
            reading.remote_frames += 1
        else:
            channel = channel or frame.channel
            if frame.channel not in (None, channel):
                raise InputError(
                    tr("{path}: two buses cannot be judged as one; give --channel", path=path)
                )
            if frame.timed:
                reading.timed, time_ns = True, to_ns(frame.t_s)
            foreign = EXTENDED * (frame.extended or frame.fd)
            yield CanFrame(time_ns, frame.identifier | foreign, frame.data, 0)
    reading.unreadable, reading.unmeasured = damages.count, damages.unmeasured

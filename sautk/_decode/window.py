"""The frames of a stretch of time, read no further than they need be.

A logger's frames can be a little out of order, and its clock can step back into the stretch. So
reading goes on for a while past it, and to the end of a file whose clock has stepped back.
"""

from collections.abc import Iterable, Iterator
from math import inf
from typing import Final

from bus.text import tr
from bus.timebase import SECOND
from orchestrator.errors import InputError
from orchestrator.recording.trace import LineFrame
from sautk._decode.lines import Damages
from sautk._decode.meaning import AnyFrame, CapturedFrame, Decoder

DISORDER_S: Final = 1
LOOK_AHEAD_FRAMES: Final = 5000
"""Some four minutes of SAUT's CAN. Standard input has none, since it may come in real time."""


def within(
    from_s: float,
    to_s: float,
    frames: Iterable[AnyFrame],
    decoder: Decoder,
    damages: Damages,
    live: bool,
) -> Iterator[AnyFrame]:
    """`decoder` is shown the transactions that are left out, for the commands in them."""
    if not from_s <= to_s:
        raise InputError(tr("--from-s must not be later than --to-s"))
    latest_s, reached, stepped_back, beyond = -inf, False, False, 0
    for frame in frames:
        if not isinstance(frame, CapturedFrame):
            t_s = frame.time_ns / SECOND
        elif frame.timed:
            t_s = frame.t_s
        else:
            raise InputError(
                tr("the capture holds no times, so --from-s and --to-s cannot be used")
            )
        if latest_s == -inf and t_s > to_s + DISORDER_S:
            damages.note(tr("its times begin at {t_s:.1f} s, after --to-s", t_s=t_s))
        reached |= t_s <= to_s
        stepped_back |= t_s < latest_s - DISORDER_S
        latest_s = max(latest_s, t_s)
        if from_s <= t_s <= to_s:
            yield frame
        elif isinstance(frame, LineFrame):
            decoder.record(frame)
        beyond = beyond + 1 if t_s > to_s + DISORDER_S else 0
        if beyond and (live or (beyond > LOOK_AHEAD_FRAMES and reached and not stepped_back)):
            damages.note(tr("not read beyond {t_s:.1f} s, which is past --to-s", t_s=t_s))
            damages.conclude()
            return

"""Both buses as JSON, a frame a line. Attempts that ended in a CAN error are left out."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bus.can.frame import EXTENDED
from bus.timebase import SECOND
from orchestrator.recording.trace import CanErrorFrame, CanFrame, LineFrame, TraceFrame


def _record(frame: LineFrame | CanFrame) -> dict[str, Any]:
    t_s = frame.time_ns / SECOND
    if isinstance(frame, LineFrame):
        return {"t_s": t_s, "bus": "rs485", "chars": frame.chars}
    fields = {"id": frame.identifier & ~EXTENDED, "data": frame.data.hex(), "bits": frame.bits}
    extended = {"extended": True} if frame.identifier & EXTENDED else {}
    return {"t_s": t_s, "bus": "can", **fields, **extended}


def write(frames: Iterable[TraceFrame], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for frame in frames:
            if not isinstance(frame, CanErrorFrame):
                file.write(json.dumps(_record(frame)) + "\n")

"""PEAK's trace files (.trc), versions 1.0 to 2.1.

python-can drops their error rows and all of version 1.2, and misreads the length of an FD frame.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Final

from sautk._decode.lines import Damages, numbered_lines
from sautk._decode.meaning import CapturedFrame

_COLUMNS: Final = {
    "1.0": "NOILD",
    "1.1": "NOTILD",
    "1.2": "NOBTILD",
    "1.3": "NOBTIRLD",
    "2.0": "NOTIdlD",
    "2.1": "NOTBIdRLD",
}
"""In PEAK's letters: number, offset in ms, type, bus, identifier, direction, reserved, length
(l in bytes, L as a code) and data. From version 2.0 the header can give others."""
_CLASSIC: Final = ("DT", "RR", "Rx", "Tx")
_FD: Final = ("FD", "FB", "FE", "BI")
_ERRORS: Final = ("ER", "Error")
_EVENTS: Final = ("ST", "EC", "EV", "Warng")
_FD_LENGTHS: Final = {9: 12, 10: 16, 11: 20, 12: 24, 13: 32, 14: 48, 15: 64}
_DAYS_TO_1970: Final = 25569
"""$STARTTIME counts days from 30 December 1899."""


def _number(text: str) -> float:
    if not abs(value := float(text.replace(",", "."))) < 1e15:
        raise ValueError
    return value


def _row(line: str, columns: str, start_s: float) -> CapturedFrame | None:
    """None for the adapter's status or a user's remark. Raises ValueError and KeyError."""
    row = dict(zip(columns, line.split(maxsplit=len(columns) - 1), strict=False))
    t_s = start_s + _number(row["O"]) / 1000
    kind, data_text, channel = row.get("T", "DT"), row.get("D", ""), row.get("B", "1")
    if kind in _ERRORS or data_text.startswith("ERROR"):
        return CapturedFrame(t_s, 0, b"", error=True, channel=channel)
    if kind in _EVENTS or row["I"] == "FFFFFFFF":
        return None
    remote, fd = kind == "RR" or data_text == "RTR", kind in _FD
    data, length = b"" if remote else bytes.fromhex(data_text), int(row.get("l") or row["L"])
    lengths = (length, _FD_LENGTHS.get(length)) if fd else (min(length, 8),)
    identifier = int(row["I"], 16)
    if not (fd or kind in _CLASSIC) or not (remote or len(data) in lengths) or identifier < 0:
        raise ValueError
    return CapturedFrame(t_s, identifier, data, len(row["I"]) > 4, remote, False, fd, channel)


def read(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    columns, start_s, others = _COLUMNS["1.0"], 0.0, 0
    for number, line in numbered_lines(path, damages):
        key, _, value = line.rstrip(";").partition("=")
        try:
            if key == ";$FILEVERSION":
                columns = _COLUMNS.get(value, _COLUMNS["2.1"])
            elif key == ";$COLUMNS":
                columns = "".join(map(str.strip, value.split(",")))
            elif key == ";$STARTTIME":
                start_s = round((_number(value) - _DAYS_TO_1970) * 86_400, 6)
            elif not line.startswith(";"):
                if frame := _row(line, columns, start_s):
                    yield frame
                else:
                    others += 1
        except (ValueError, KeyError):
            damages.skip_line(number)
    damages.note_other_events(others)

"""Each message against each threat of EN 50159. Which fault stands for which is our reading."""

from collections.abc import Sequence
from typing import Any, Final

THREATS: Final = {
    "repetition": ("message_repeated", "message_frozen"),
    "deletion": ("message_dropped",),
    "insertion": ("message_inserted",),
    "resequencing": ("message_reordered",),
    "corruption": ("message_corrupted", "message_altered"),
    "delay": ("message_delayed",),
    "masquerade": ("message_masquerade", "duplicate_address"),
}
_THREAT_OF: Final = {fault: threat for threat, faults in THREATS.items() for fault in faults}

Entry = dict[str, Any]


def matrix(modes: Sequence[Entry]) -> list[Entry]:
    """A row for each message that was tried. A cell holds the labels of its modes, worst first."""
    rows: dict[tuple[str, str], dict[str, list[str]]] = {}
    for mode in modes:
        bus, _, fault = mode["fault"].partition(".")
        if (message := mode["with"].get("message")) and fault in _THREAT_OF:
            cells = rows.setdefault((bus, message), {threat: [] for threat in THREATS})
            cells[_THREAT_OF[fault]].append(mode["label"])
    return [{"bus": bus, "message": name, "threats": rows[bus, name]} for bus, name in sorted(rows)]

"""Survivors that differ from our block by more than the slack, but not more than the sources allow.

These are model-labelled, by reading the change and its first difference against the sources. A
survivor that is not here counts as wrong.
"""

import linecache
import re
from pathlib import Path
from typing import Final, NamedTuple

_ROOT: Final = Path(__file__).parents[2]


class Label(NamedTuple):
    module: str
    line: str
    """Some of the text of the line that is changed."""
    change: str
    reason: str

    def fits(self, title: str) -> bool:
        found = re.fullmatch(rf"(blocks/{self.module}\.py):(\d+): (.*)", title)
        if not (found and found[3].endswith(self.change)):
            return False
        return self.line in linecache.getline(str(_ROOT / found[1]), int(found[2]))


LABELS: Final = (
    Label(
        "bs_sn/protect/curves",
        "return 360",
        "150 becomes 75",
        "Another allowance for composite shoes. Clause 1.2.16 gives no formula for a curve.",
    ),
    Label(
        "bs_sn/protect/systems/klub",
        "button_used",
        "False becomes True",
        "Periodic checks under a restrictive aspect. No source rules them out for KLUB or BLOK.",
    ),
    Label(
        "bs_sn/protect/announcer",
        "uncoded_track =",
        "becomes s.aspect is Aspect.WHITE",
        "Message 30 under white on the line. Table 1 has it before a target point, by any aspect.",
    ),
    Label(
        "bs_sn/sense/odometry",
        "LONGEST_GAP_S:",
        "8 becomes 4",
        "Less distance is reckoned for a long gap in the speed. No source asks for any.",
    ),
    Label(
        "bs_sn/sense/odometry",
        "off_dm = min(",
        "8 becomes 4",
        "A hung BS-DPS is found at another moment, and the train is stopped. No source times it.",
    ),
    Label(
        "bs_sn/act/broadcast",
        "round(s.position_m)",
        "23 becomes 11",
        "IPD_STATE's metres count from another origin. No source gives one.",
    ),
    Label(
        "bs_sn/protect/supervision",
        "_RESOLUTION_KMH:",
        "0.05 becomes 0.025",
        "The thresholds move by 0.025 km/h. Clause 1.2.2 measures the speed to 1 km/h.",
    ),
    Label(
        "bs_sn/protect/systems/circuits",
        "TELEGRAM_AGE_S:",
        "2.5 becomes 5.0",
        "The free length grows 2.5 s later past a boundary. No source times it.",
    ),
)


def reason_for(title: str) -> str | None:
    return next((label.reason for label in LABELS if label.fits(title)), None)

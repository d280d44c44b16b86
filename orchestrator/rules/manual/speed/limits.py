"""The most that Vp may be before and within a speed limit."""

from itertools import islice
from typing import Final

from orchestrator.rules.manual.knowledge.ceiling import _Ceiling
from orchestrator.rules.manual.knowledge.heard import bs_sn_rule
from orchestrator.rules.manual.knowledge.limits import Limit, Limits
from orchestrator.rules.manual.knowledge.place import MEASURED_SLACK_KMH
from orchestrator.rules.rule import MANUAL, OURS

BY_KIND: Final = {
    "turnout": bs_sn_rule(
        "limit.turnout",
        MANUAL,
        "1.2.4.4",
        "On a side route, Vp falls to the turnout's limit by the turnout, and stays there.",
    ),
    "track": bs_sn_rule(
        "limit.track",
        MANUAL,
        "1.2.4.5",
        "Vp falls to a track's limit by its start, and stays there.",
    ),
    "permanent": bs_sn_rule(
        "limit.permanent",
        MANUAL,
        "1.2.11",
        "Vp falls to a permanent limit, for this kind of train, by its start, and stays there.",
    ),
    "temporary": bs_sn_rule(
        "limit.temporary",
        OURS,
        "1.2.11",
        "Vp falls to a temporary limit by its start, and stays there until the tail has left it.",
    ),
}
UNTIL_OS: Final = bs_sn_rule(
    "limit.until_os",
    MANUAL,
    "1.2.11",
    "Past its end, a permanent limit holds until ОС is pressed.",
)
HOT_BOX: Final = bs_sn_rule(
    "limit.hot_box",
    OURS,
    "1.2.11",
    "Hot-box alarm 1 brings Vp down to 20 km/h, and alarm 2 to 0, until ОС at a standstill.",
)
HOT_BOX_KMH: Final = {1: 20, 2: 0}
NEAREST: Final = 6


class SpeedLimits(_Ceiling):
    def start(self) -> None:
        super().start()
        self._limits = self.use(Limits)

    def look(self) -> None:
        limits = self._limits
        for limit in limits.begun:
            self._judge(limit)
        if self.place.section:
            for limit in islice(limits.ahead(), NEAREST):
                self._judge(limit)
        if limits.alarm:
            self.cap(HOT_BOX, HOT_BOX_KMH.get(limits.alarm, 0), limits.alarm, gently=True)

    def _judge(self, limit: Limit) -> None:
        place, row = self.place, limit.row
        # The loop under the train may be the exit generator, which ends a station's limits.
        if not limit.binding or (place.on_loop and limit.kind in ("turnout", "track")):
            return
        if place.section is None or (limit.kind == "permanent" and place.at_m > row.to_m):
            self.cap(UNTIL_OS, row.speed_kmh, row)
        else:
            kmh = row.speed_kmh + (0 if place.charted else MEASURED_SLACK_KMH)
            highest_kmh, key = self.curves.highest(row.from_m, kmh), (row, place.corrected_s)
            self.cap(BY_KIND[limit.kind], highest_kmh, key, row.temporary)

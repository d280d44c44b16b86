"""The true objects of table 1, matched with the messages that announce them."""

from bisect import bisect_left
from math import inf
from typing import Final

from bus.memory.database import ObjectRow
from bus.signals import Voice
from orchestrator.rack.route_database import build_database
from orchestrator.rules.manual.facts.heard import _Watch
from orchestrator.rules.manual.facts.place import Place

OBJECT_M: Final = 500
WHISTLE_M: Final = 50
LATEST_M: Final = 200
"""A message that has waited for others may come so far past its object (ours)."""


class Objects(_Watch):
    def start(self) -> None:
        super().start()
        self._place, self._rows = self.use(Place), build_database(self.scene.track).objects
        self.unannounced = 0
        """The message for an object whose place for it lies behind the train."""
        self.announces = False
        """This cycle's message is for an object that has come within its distance."""
        self._announced_s: dict[ObjectRow, float] = {}

    def on_cycle(self) -> None:
        heard, place = self.heard, self._place
        if not (self._rows and (heard.look or heard.voice)):
            return
        margin_m = place.way.slack_m + place.lag_m
        first = bisect_left(self._rows, (place.at_m - LATEST_M,))
        last = bisect_left(self._rows, (place.at_m + OBJECT_M + margin_m,))
        rows, said_s = self._rows[first:last], self._announced_s
        required = [row for row in rows if row not in said_s and place.charted_m < _due_m(row)]
        # It may be said again after the train has set back, or has been placed anew.
        upset_s = max(place.backwards_s, place.lost_s)
        self.announces = False
        for row in (*required, *rows) if heard.voice else ():
            fresh = said_s.get(row, -inf) <= upset_s
            if row.voice == heard.voice and fresh and place.at_m > _due_m(row) - margin_m:
                said_s[row], self.announces = heard.t_s, True
                break
        late = (
            r for r in required if r not in said_s and _due_m(r) < place.at_m - place.way.slack_m
        )
        self.unannounced = next((row.voice for row in late), 0)


def _due_m(row: ObjectRow) -> float:
    return row.at_m - (WHISTLE_M if row.voice == Voice.WHISTLE else OBJECT_M)

"""Places on the true line ahead that the rules speak of."""

from math import inf

from orchestrator.rules.manual.facts.heard import _Watch
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.figures import SHORT_OF_TARGET_M
from railway.track import CLOSED, Span


class Line(_Watch):
    def start(self) -> None:
        super().start()
        self._place, track = self.use(Place), self.scene.track
        self.origin_m = track.route.start_km * 1000 if track.route else 0
        self.last_target_m = track.spans[-1].target_m if track.spans else inf

    def _ahead(self, count: int) -> list[Span]:
        """This section and so many more, as far as the line goes."""
        span = self._place.span
        return self.scene.track.spans[span.number - 1 : span.number + count] if span else []

    @property
    def next_target_m(self) -> float:
        return max((span.target_m for span in self._ahead(1)), default=inf)

    @property
    def red_m(self) -> float:
        """The target point of the nearest signal that the aspect says may be red."""
        spans = self._ahead(max(self._place.signals_to_red, 0))
        return spans[-1].target_m if spans else inf

    @property
    def coded_target_m(self) -> float:
        """That of the first section with a code, or in a station."""
        spans = (span for span in self._ahead(20) if span.coded or span.plan.station)
        return next((span.target_m for span in spans), self.last_target_m)

    @property
    def warned_m(self) -> float:
        """That of a signal nearby that is closed. One set to yellow speaks of a red one too."""
        track = self.scene.track
        for span in (track.span_at(self._place.at_m - SHORT_OF_TARGET_M), *self._ahead(1)):
            before = span and track.after(span, -1)
            if span and (span.signal in CLOSED or (before and before.signal == "yellow")):
                return span.target_m
        return inf

    @property
    def main_ahead(self) -> bool:
        """The last generator said that the next section's main route is set."""
        span = self._place.span
        return span is not None and self._place.sides.get(span.number + 1) is False

    @property
    def descended(self) -> bool:
        return self.scene.track.steepest_behind(self._place.at_m, False) > 0

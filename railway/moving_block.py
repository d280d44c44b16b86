"""A moving-block line: the train ahead, and the ALS-EN telegram in the rails."""

from bus.timebase import CYCLE_S
from bus.wiring import als_en
from railway.route import TrainAhead
from railway.track import Span, Track


class MovingBlock:
    def __init__(self, track: Track, ahead: TrainAhead | None) -> None:
        self.speed_kmh = ahead.speed_kmh if ahead else 0.0
        self.tail_m = ahead.at_m if ahead else None
        self._track = track

    def advance(self) -> bool:
        """True when the train ahead has cleared a track circuit."""
        if self.tail_m is None or not self.speed_kmh:
            return False
        self.tail_m += self.speed_kmh / 3.6 * CYCLE_S
        return self._track.place_train_ahead(self.tail_m)

    def telegrams(self, span: Span | None) -> list[int]:
        """What the circuit carries; nothing in the protective section or beyond it.

        ALS-EN begins in the last fixed section before the line.
        """
        track = self._track
        if span is None or not span.code:
            return []
        if not (span.moving or (track.after(span) or span).moving):
            return []
        free = min(span.free_circuits, als_en.MOST_CIRCUITS)
        reach = track.spans[span.number - 1 : span.number + als_en.MOST_CIRCUITS]
        route = next((n for n, each in enumerate(reach, 1) if each.side_route), als_en.STRAIGHT)
        count = als_en.Telegram(free, span.signal == "calling_on")
        return [als_en.encode(count), als_en.encode_route(route)]

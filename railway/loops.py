"""Track generators: the field that their loops put under the antenna."""

from typing import Any, Final, NamedTuple

from bus.timebase import CYCLE_NS
from bus.wiring import telegram
from bus.wiring.telegram import GeneratorKind, SignalKind, Telegram
from railway.track import Span, Track

CODED_LOOP_M: Final = 10
"""The fixed loop of SAUT-CM (ours)."""
LONGEST_S2_M: Final = 20_000
OPEN_ROUTE_KMH: Final = 200
_KINDS: Final = {
    "saut_c": GeneratorKind.SAUT_C,
    "saut_cm": GeneratorKind.SAUT_CM,
    "saut_cm_nsp": GeneratorKind.SAUT_CM_NSP,
}


class Loop(NamedTuple):
    from_m: float
    to_m: float
    tone_hz: int
    bits: int | None = None


class Generators:
    def __init__(self, track: Track) -> None:
        self.dead: list[int] = []
        """The numbers of the sections whose generators have failed."""
        self.dropped: list[int] = []
        """Those whose relays have dropped, and so tell of the slowest route wherever one exists."""
        self._track = track
        self._span: Span | None = None
        self._loops: list[Loop] = []

    def field(self, span: Span | None, from_m: float, to_m: float, now_ns: int) -> list[Any]:
        """What the antenna picks up in the cycle that ends now, in `span`."""
        if span is not self._span and (span is None or to_m > span.start_m):
            self._span = span
            self._loops = self.loops(span) if span and span.number not in self.dead else []
        low_m, high_m = (from_m, to_m) if from_m < to_m else (to_m, from_m)
        heard: list[tuple[int, int, bool, int | None]] = []
        for loop in self._loops:
            if high_m <= loop.from_m or low_m > loop.to_m:
                continue
            for place_m, begins in ((loop.from_m, True), (loop.to_m, False)):
                if low_m <= place_m < high_m:
                    time_ns = now_ns - round(CYCLE_NS * (to_m - place_m) / (to_m - from_m))
                    heard.append((time_ns, loop.tone_hz, begins == (to_m > from_m), None))
            if loop.bits is not None:
                heard.append((now_ns, loop.tone_hz, True, loop.bits))
        return sorted(heard, key=lambda item: item[0])

    def loops(self, span: Span) -> list[Loop]:
        kind, a_m = span.plan.generator, span.start_m
        if kind == "none":
            return []
        tone_hz = telegram.STATION_TONE_HZ if span.plan.station else telegram.LINE_TONE_HZ
        # S1 runs from the loop's end to the target point, and ad = S1 / 64.
        d_m = a_m + (span.target_m - a_m) / (telegram.S1_PER_AD + 1)
        if kind != "saut_u":
            end_m = d_m if kind == "saut_c" else a_m + CODED_LOOP_M
            return [Loop(a_m, end_m, tone_hz, telegram.modulate(self._telegram(span)))]
        gradient = span.plan.gradient_permille
        b_m = a_m + telegram.AB_M_PER_PERMILLE * (gradient + telegram.AB_GRADIENT_OFFSET)
        if span.plan.station:
            limits_kmh = (span.plan.track_kmh, self._aside(span, span) and span.plan.side_kmh)
            bc_m = telegram.BC_M_PER_KMH * min(kmh or OPEN_ROUTE_KMH for kmh in limits_kmh)
        else:
            bc_m = self._reduced_length_m(span) / telegram.S2_PER_BC
        return [Loop(a_m, d_m, tone_hz), Loop(b_m, b_m + bc_m, telegram.INNER_TONE_HZ)]

    def _aside(self, generator_of: Span, span: Span) -> bool:
        dropped = generator_of.number in self.dropped
        return span.side_route or (dropped and span.plan.side_kmh > 0)

    def _reduced_length_m(self, span: Span) -> float:
        """S2: a level length that brakes a train no more than the next section does (ours)."""
        beyond = self._track.after(span)
        if beyond is None:
            return LONGEST_S2_M
        gradient = beyond.plan.gradient_permille
        factor = max(0.1, 1 + gradient / (20 if gradient < 0 else 60))
        length_m = (beyond.target_m - beyond.start_m) * factor
        if beyond.side_route:
            # So short that the curve to its end passes the entry signal at the turnout's speed.
            length_m = min(length_m, beyond.plan.side_kmh**2 / 6)
        return min(length_m, LONGEST_S2_M)

    def _telegram(self, span: Span) -> Telegram:
        track, station = self._track, span.plan.station
        ahead = (track.after(span, count) for count in range(3))
        route = sum(1 << n for n, other in enumerate(ahead) if other and self._aside(span, other))
        ordinal = 0
        while (
            (earlier := track.after(span, -ordinal - 1)) and earlier.plan.station and ordinal < 15
        ):
            ordinal += 1
        if station:
            signal = SignalKind.ROUTE if ordinal else SignalKind.ENTRY
        else:
            signal = SignalKind.EXIT if ordinal else SignalKind.BLOCK
        return Telegram(span.number, _KINDS[span.plan.generator], signal, ordinal, route)

"""Temporary limits from the ground. BS-SN forgets them at a restart, so MPD-N repeats them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Final

from bus.can.messages import GroundLimit, GroundLimitAck
from bus.timebase import SECOND

REPEAT_NS: Final = SECOND
FRAMES_AT_ONCE: Final = 8
"""Keeps the repeats of even 256 limits to a small share of the bus. Both figures are ours."""


@dataclass(slots=True)
class _Held:
    limit: GroundLimit
    sent_ns: int = -REPEAT_NS
    answered: bool = False
    """Since it was last sent."""
    placed: bool | None = None
    """As BS-SN last said; None while it says nothing."""


class HeldLimits:
    """By number. A withdrawal, which has speed 0, is held until BS-SN has acknowledged it."""

    def __init__(self, stored: Iterable[GroundLimit]) -> None:
        self._held = {limit.number: _Held(limit) for limit in stored}

    def all(self) -> list[GroundLimit]:
        return [held.limit for held in self._held.values()]

    def take(self, limit: GroundLimit) -> None:
        self._held[limit.number] = _Held(limit)

    def due(self, now_ns: int) -> list[GroundLimit]:
        """Those to send now: the new ones first, then those sent longest ago."""
        waiting = [held for held in self._held.values() if now_ns - held.sent_ns >= REPEAT_NS]
        chosen = sorted(waiting, key=lambda held: held.sent_ns)[:FRAMES_AT_ONCE]
        for held in chosen:
            if not held.answered:
                held.placed = None
            held.sent_ns, held.answered = now_ns, False
        return [held.limit for held in chosen]

    def acknowledge(self, answer: GroundLimitAck) -> GroundLimit | None:
        """The limit, if this answer says something new about it."""
        held = self._held.get(answer.number)
        if held is None or held.sent_ns < 0 or held.limit.speed_kmh != answer.speed_kmh:
            return None
        news = held.placed != answer.placed
        held.answered, held.placed = True, answer.placed
        if not answer.speed_kmh:
            del self._held[answer.number]
        return held.limit if news else None

    def states(self) -> tuple[dict[str, Any], ...]:
        return tuple(
            {**held.limit._asdict(), "placed": held.placed} for held in self._held.values()
        )

"""The signs of a failure: their names, their words, and a log of when each was seen.

A sign is a code, a plain name such as `pipe_broken`, or a name with its subject, as `lost:mpd_n`.
No healthy trip shows one. A circumstance, such as a dropped EPK, is common in healthy trips too:
it never opens an episode, and only helps to choose among the causes.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from bus.text import joined, tr
from orchestrator import codes

SAME_SPAN_S: Final = 60
"""A sign that returns within this time has only come and gone."""

_CIRCUMSTANCES: Final = {
    "epk": tr("the EPK dropped"),
    "speed_blank": tr("no speed was shown"),
    "speed_jump": tr("the speed jumped"),
    "identity": tr("the code came from the identity check at power-on"),
    "cleared": tr("it cleared by itself"),
    "flapping": tr("it came and went"),
}
_WORDS: Final = {
    **_CIRCUMSTANCES,
    "restart": tr("the system restarted in motion"),
    "cold_start": tr("the cab signal restarted with it"),
    "record_gap": tr("BS-SN's record has a gap"),
    "not_recording": tr("nothing was recorded on the cassette"),
    "clock_jump": tr("the clock jumped"),
    "clock_drift": tr("the clock drifted"),
    "no_position": tr("there was no satellite position"),
    "odometer_long": tr("the odometer ran ahead of the satellites"),
    "odometer_short": tr("the odometer fell behind the satellites"),
    "code_lost": tr("the rail code was lost within a section"),
    "signal_dark": tr("the cab signal went dark"),
    "pipe_broken": tr("the brake pipe was broken"),
    "pipe_creeps": tr("the brake pipe's pressure crept down"),
    "pipe_leaks": tr("the brake pipe leaked"),
    "can_errors": tr("CAN carried error frames"),
    "can_flood": tr("unknown frames flooded CAN"),
    "can_doubled": tr("CAN frames came twice"),
    "can_gaps": tr("CAN frames were lost"),
    "line_errors": tr("RS-485 carried corrupted characters"),
    "decoder_lost": tr("the display told of no link to DKSV-M"),
    "display_blank": tr("the display was blank"),
    "display_frozen": tr("the display was frozen"),
    "wrong_speed": tr("the shown speed was wrong"),
    "no_generator": tr("no track generator was read"),
    "lost": tr("the link to {subject} was lost"),
    "silent": tr("{subject} was silent on CAN"),
    "missing": tr("{subject} stopped while its sender went on"),
    "frozen": tr("{subject} stood still"),
    "unanswered": tr("address {subject} did not answer"),
    "lamp": tr("the lamp of sensor and channel {subject} is lit"),
    "no_supply": tr("{subject} has no supply"),
    "rs485_cut": tr("the RS-485 wires of {subject} are open"),
    "can_cut": tr("the CAN wires of {subject} are open"),
    "wire": tr("the wire {subject} carries a wrong signal"),
}
CIRCUMSTANCES: Final = frozenset(_CIRCUMSTANCES)


def is_code(sign: str) -> bool:
    return sign[:1].isdigit()


def parts_of(code: str) -> list[str]:
    """The errors 01, 02 and 04 of address 15 are shown as their sum."""
    if "15-01" <= code <= "15-07":
        return [f"15-0{part}" for part in (1, 2, 4) if int(code[-1]) & part]
    return [code]


def in_words(signs: Iterable[str], meanings: bool = False, most: int = 99) -> str:
    """Codes first, circumstances last."""

    def words(sign: str) -> str:
        if not is_code(sign):
            name, _, subject = sign.partition(":")
            return tr(_WORDS[name], subject=subject) if subject else _WORDS[name]
        if not (meanings and (known := codes.BY_CODE.get(sign))):
            return sign
        meaning = joined(" / ", (each.english for each in known))
        return joined("", (sign, " (", known[0].device, ": ", meaning, ")"))

    ordered = sorted(signs, key=lambda sign: (sign in CIRCUMSTANCES, sign))
    more = [tr("and {count} more", count=len(ordered) - most)] if ordered[most + 1 :] else []
    return joined("; ", [*map(words, ordered[:most] if more else ordered), *more])


@dataclass
class Span:
    sign: str
    from_s: float
    to_s: float | None
    """None while it lasts."""
    times: int = 1


class Log:
    """The signs that one source showed."""

    def __init__(self) -> None:
        self.spans: list[Span] = []
        self.active: set[str] = set()
        self.end_s = 0.0
        self._latest: dict[str, Span] = {}
        self._hits: dict[str, deque[float]] = {}

    def set(self, sign: str, on: bool, t_s: float) -> None:
        if on == (sign in self.active):
            return
        self.active ^= {sign}
        span = self._latest.get(sign)
        if span and not on:
            span.to_s = t_s
        elif span and sign not in CIRCUMSTANCES and t_s - (span.to_s or 0) < SAME_SPAN_S:
            span.to_s, span.times = None, span.times + 1
        else:
            self._latest[sign] = Span(sign, t_s, None)
            self.spans.append(self._latest[sign])

    def mark(self, sign: str, from_s: float, to_s: float) -> None:
        """A sign that is known only once it is over."""
        self.set(sign, True, from_s)
        self.set(sign, False, to_s)
        self._latest[sign].times = 1

    def count(self, sign: str, t_s: float, least: int, within_s: float) -> None:
        """One more of something that is a sign only when it is frequent."""
        hits = self._hits.get(sign) or self._hits.setdefault(sign, deque(maxlen=least))
        hits.append(t_s)
        if len(hits) == least and t_s - hits[0] <= within_s:
            self.mark(sign, hits[0], t_s)

    def clear(self, t_s: float) -> None:
        for sign in sorted(self.active):
            self.set(sign, False, t_s)

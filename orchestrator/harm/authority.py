"""The authority to pass a red signal, which a driver takes on himself with a button.

It is worked out from his true press and the true train, by the button's clause. Whether a block
accepted the press plays no part, and a contact that closes by itself is no press.
"""

from dataclasses import dataclass
from math import inf
from typing import Final

from orchestrator.harm.situation import Situation
from orchestrator.recording.batch import Press
from orchestrator.rules.manual.figures import (
    K20_KMH,
    K20_M,
    K20_WITHIN_M,
    OTPRAV_KMH,
    OTPRAV_M,
    PODTYAG_FROM_REST_M,
    PODTYAG_KMH,
    PODTYAG_M,
    PODTYAG_WITHIN_M,
    UNMOVED_S,
)
from railway.track import Span

VK_KMH: Final = 20
VK_M: Final = {"red_yellow": 300, "none": 200}
"""By the rail code: paragraphs 1.2 and 1.3 of the moving-block proposal for BLOK."""

STANDING_KMH: Final = 1
S_ERROR_M: Final = 20
STOPPED_S: Final = 2
"""What a right SAUT may take for a standstill, for its distance S, and to see a stop (ours)."""


@dataclass(slots=True)
class Authority:
    speed_kmh: float
    to_m: float
    """It covers no signal beyond this place."""
    lapses_s: float = inf
    ends_on_stopping: bool = False


class Authorities:
    def __init__(self, situation: Situation) -> None:
        self.held: dict[str, Authority] = {}
        """By button. A new press replaces the last."""
        self._situation = situation
        self._released_s = {"os": -inf, "k20": -inf}
        self._given_in: Span | None = None

    def speed_kmh(self, span: Span) -> float | None:
        """The speed at which the signal that ends this section may be passed, if it may."""
        read_anew = span is not self._given_in and span.plan.generator != "none"
        if span.plan.buffer_stop or (read_anew and self._situation.profile.service_brake):
            return None
        return max((a.speed_kmh for a in self.held.values() if span.end_m <= a.to_m), default=None)

    def press(self, press: Press) -> bool:
        """True if it gives an authority."""
        button, situation = press.button, self._situation
        if button in self._released_s:
            self._released_s[button] = press.until_s
            together = min(self._released_s.values()) > press.t_s
            button = "os_k20" if together else button
        if situation.sample.switch != "saut" or not (authority := self._grant(button)):
            return False
        self.held[button], self._given_in = authority, situation.span
        return True

    def advance(self) -> None:
        sample = self._situation.sample
        for button, authority in list(self.held.items()):
            if sample.true_speed_kmh:
                stopped_s = sample.t_s + STOPPED_S
                authority.lapses_s = stopped_s if authority.ends_on_stopping else inf
            used_up = sample.t_s > authority.lapses_s or sample.position_m > authority.to_m
            if used_up or sample.rail_code in ("yellow", "green"):
                del self.held[button]

    def _grant(self, button: str) -> Authority | None:
        situation, span = self._situation, self._situation.span
        sample, profile = situation.sample, situation.locomotive.profile
        here_m, kmh = sample.position_m, abs(sample.true_speed_kmh)
        if span is None or sample.rail_code not in VK_M:
            return None
        if button == "vk" and profile == "blok" and kmh <= STANDING_KMH:
            return self._move_stopping_point(span)
        if "pu" not in situation.profile.kinds:
            return None
        # Without section data there is no S, and a press is accepted anywhere.
        s_m = span.target_m - here_m - S_ERROR_M if situation.has_section_data else 0
        target_m = max(here_m, span.target_m) if situation.has_section_data else here_m
        lapses_s = sample.t_s + UNMOVED_S + 1
        if button == "podtyag" and s_m < PODTYAG_WITHIN_M:
            to_m = target_m + PODTYAG_M if kmh else here_m + PODTYAG_FROM_REST_M
            return Authority(PODTYAG_KMH, to_m, lapses_s, ends_on_stopping=True)
        before_order = profile == "saut_cm_485_2012" and kmh < K20_KMH + 1
        if button == "os_k20" and s_m <= K20_WITHIN_M:
            return Authority(K20_KMH, target_m + K20_M, lapses_s)
        if button in ("k20", "os_k20") and (kmh <= STANDING_KMH or before_order):
            return Authority(K20_KMH, (target_m if before_order else here_m) + K20_M, lapses_s)
        if button == "otprav" and sample.rail_code == "none":
            return Authority(max(OTPRAV_KMH, span.plan.side_kmh), here_m + OTPRAV_M, lapses_s)
        return None

    def _move_stopping_point(self, span: Span) -> Authority:
        """From where Vp was 0: at the last such point, or before the first closed signal."""
        sample, track = self._situation.sample, self._situation.track
        from_m = self.held["vk"].to_m if "vk" in self.held else sample.position_m
        if sample.rail_code == "red_yellow" and (closed := track.after(span, span.free_circuits)):
            from_m = max(from_m, closed.target_m)
        return Authority(VK_KMH, from_m + VK_M[sample.rail_code])

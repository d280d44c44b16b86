"""BLOK's stopping point: how ВК moves it, and what becomes of it under red."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.signals import Aspect
from orchestrator.rules.manual.braking import Bound, speed_kmh
from orchestrator.rules.rule import MANUAL, OURS, Rule, Source, rule
from orchestrator.rules.systems.blok.limits import Limits
from orchestrator.rules.systems.blok.outlook import BLOK, _Onboard


def _rule(name: str, source: Source, clause: str, sentence: str) -> Rule:
    return rule(f"blok.{name}", source, f"BLOK {clause}", "bs_sn", sentence, profiles=BLOK)


ACCEPTED: Final = _rule(
    "vk_accepted",
    MANUAL,
    "1.2, 1.3, 2.7",
    "ВК is accepted at a standstill under red or red-yellow; with ALS-EN, only if Vp is under 20.",
)
REFUSED: Final = _rule(
    "vk_refused", MANUAL, "1.2, 1.3", "ВК does nothing in motion, or under any other aspect."
)
PRESSED: Final = _rule("vk_pressed", MANUAL, "1.2, 1.3", "No other handle or button acts as ВК.")
MOVES: Final = _rule(
    "vk_distance",
    MANUAL,
    "1.2, 1.3",
    "Each ВК moves the stopping point on, by 300 m under red-yellow and 200 m under red.",
)
BUFFER_STOP: Final = _rule(
    "vk_buffer_stop", OURS, "1.2", "ВК puts the stopping point no further than a buffer stop."
)
CURVE: Final = _rule(
    "vk_curve", MANUAL, "1.2, 1.3", "After ВК, Vp is 20 km/h, and falls to 0 at the stopping point."
)
RED_SOON: Final = _rule(
    "red_within_350_m",
    MANUAL,
    "1.2, 2.7",
    "When red-yellow turns red within 350 m of a stop, the curve goes on and there is no autostop.",
)
RED_LATE: Final = _rule(
    "red_autostop", OURS, "1.2", "Under ALSN alone, red more than 350 m from a stop takes Vp to 0."
)

CAUTION_KMH: Final = 20
MOVED_M: Final[dict[int, int]] = {Aspect.RED_YELLOW: 300, Aspect.RED: 200}
WITHIN_M: Final = 350
REACTION_S: Final = 0.35
SLACK_M: Final = 5
SHORT_OF_TARGET_M: Final = 40
"""Vp may reach 0 this far before the target point that S counts down to (ours)."""


class StoppingPoint(_Onboard):
    profiles = BLOK

    def start(self) -> None:
        super().start()
        self.moved = False
        """ВК has moved the point, and the aspect has stayed red-yellow or red."""
        self._span_m = 0.0, 0.0
        """Between these distances run, Vp must reach 0."""
        self._stood_m, self._als_en_s = 0.0, -inf
        self._press: tuple[float, bool | None, float, float] | None = None
        """When; whether it is to be accepted; the least and the most that S must then be."""
        self._red: tuple[float, Rule, float] | None = None
        self._accepted_s = self._touched_s = -inf
        """When ВК was last accepted; and pressed or let go."""
        self._before: tuple[int, int | None] = 0, None
        """Vp and S of the cycle before."""
        self._limits = self.use(Limits)

    def on_cycle(self) -> None:
        heard, outlook, t_s = self.heard, self.outlook, self.heard.t_s
        if not heard.speed_kmh:
            self._stood_m = outlook.odometer.run_m
        if outlook.als_en.free_circuits is not None:
            self._als_en_s = t_s
        if any(type(key) is can.SysKey and key.key == can.Key.VK for key in self.tap.received):
            self._touched_s = t_s
        if heard.report_of("vk"):
            self.require(PRESSED, t_s - self._touched_s < 1, "a press before it is accepted", "vk")
            self.moved, self._accepted_s, self._span_m = True, t_s, (0.0, inf)
        if heard.aspect not in MOVED_M:
            self.moved = False
        if not outlook.informed:
            self._press, self._red, self._span_m = None, None, (0.0, inf)
            return
        if heard.aspect_s == t_s:
            self._change_aspect()
        if can.SysKey(can.Key.VK, can.PRESS) in self.tap.received:
            self._hear_press()
        if self._press and t_s - self._press[0] > REACTION_S:
            self._judge_press(*self._press)
        if self._red and t_s - self._red[0] > REACTION_S:
            self._judge_red(*self._red[1:])
        if self.moved and heard.look and not self._press:
            self._judge_curve()
        self._before = heard.permitted_kmh or 0, heard.distance_m

    def _hear_press(self) -> None:
        heard, (permitted_kmh, distance_m) = self.heard, self._before
        due: bool | None = not heard.speed_kmh and heard.aspect in MOVED_M
        if due and heard.aspect == Aspect.RED_YELLOW and self._als_en_s == heard.t_s:
            sure = self.outlook.section and heard.t_s - self.outlook.als_en_s > 1
            due = permitted_kmh < CAUTION_KMH or (False if sure else None)
        if 0 < heard.speed_kmh < 1 or heard.t_s - heard.aspect_s < 1:
            due = None
        moved_m = MOVED_M.get(heard.aspect, 0)
        short_m = SLACK_M if self.moved and self._span_m[1] < inf else SHORT_OF_TARGET_M
        least_m = max(0, (distance_m or 0) - short_m) + moved_m - SLACK_M
        most_m = inf if distance_m is None and permitted_kmh else (distance_m or 0) + moved_m
        self._press = heard.t_s, due, least_m, most_m + SLACK_M

    def _judge_press(self, t_s: float, due: bool | None, least_m: float, most_m: float) -> None:
        heard, outlook, self._press = self.heard, self.outlook, None
        accepted, distance_m = self._accepted_s >= t_s, heard.distance_m or 0
        if due:
            self.require(ACCEPTED, accepted, "ВК to be accepted", "it ignored")
        elif due is not None:
            judged = REFUSED if heard.speed_kmh or heard.aspect not in MOVED_M else ACCEPTED
            self.require(judged, not accepted, "ВК to be ignored", "it accepted")
        if not (accepted and due) or max(heard.aspect_s, outlook.als_en_s) >= t_s:
            return
        end = outlook.sections[-1] if outlook.sections else None
        room_m = end.end_m - outlook.at_m if end and end.buffer_stop else inf
        if room_m < most_m + SHORT_OF_TARGET_M:
            if outlook.section:
                seen = f"S of {distance_m} m"
                self.require(BUFFER_STOP, distance_m <= room_m, f"{room_m:.0f} m at most", seen)
        else:
            expected = f"S of {least_m:.0f} to {most_m:.0f} m"
            self.require(MOVES, least_m <= distance_m <= most_m, expected, f"{distance_m} m")
        at_m = outlook.odometer.run_m + distance_m
        self._span_m = at_m - SLACK_M, at_m + SLACK_M

    def _judge_curve(self) -> None:
        heard, outlook = self.heard, self.outlook
        permitted_kmh, run_m = heard.permitted_kmh or 0, outlook.odometer.run_m
        # A block may hold the point on the map, and put its place right at any moment.
        nearest_m = self._span_m[0] - max(outlook.drift_m, 0)
        furthest_m = self._span_m[1] - min(outlook.drift_m, 0)
        if outlook.odometer.backwards_s > self._accepted_s or furthest_m == inf:
            return
        news_s = max(outlook.als_en_s, outlook.corrected_s)
        freed = heard.aspect == Aspect.RED_YELLOW and news_s > self._accepted_s
        if freed or (heard.aspect_before == Aspect.RED and heard.aspect_s > self._accepted_s):
            # The free length, a corrected place or a new red-yellow may set a point of its own.
            self._span_m = 0.0, inf
            return
        highest_kmh = CAUTION_KMH if run_m < furthest_m + SLACK_M else 0
        gradient = int(min(outlook.gradients(outlook.at_m + nearest_m - run_m)) // 1)
        room_kmh = speed_kmh(Bound.TIMID, outlook.worst, gradient, nearest_m - run_m, 0)
        lowest_kmh = min(CAUTION_KMH, room_kmh, self._limits.lowest_kmh)
        expected = f"Vp of {lowest_kmh:.0f} to {highest_kmh} km/h"
        ok = lowest_kmh - 1 <= permitted_kmh <= highest_kmh
        self.require(CURVE, ok, expected, f"{permitted_kmh} km/h")

    def _change_aspect(self) -> None:
        heard = self.heard
        self._red = None
        if (heard.aspect_before, heard.aspect) != (Aspect.RED_YELLOW, Aspect.RED):
            return
        run_m = self.outlook.odometer.run_m - self._stood_m
        if run_m < WITHIN_M - 2 * SLACK_M:
            self._red = heard.t_s, RED_SOON, min(self._before[0], CAUTION_KMH)
        elif run_m > WITHIN_M + 2 * SLACK_M:
            self._span_m = 0.0, inf
            if self._als_en_s < self._accepted_s - 1 or not self.moved:
                self._red = heard.t_s, RED_LATE, 0
        else:
            self._span_m = 0.0, inf

    def _judge_red(self, judged: Rule, before_kmh: float) -> None:
        permitted_kmh, self._red = self.heard.permitted_kmh or 0, None
        if judged is RED_LATE:
            self.require(judged, not permitted_kmh, "Vp of 0", f"{permitted_kmh} km/h")
        else:
            expected = f"Vp to go on from {before_kmh} km/h"
            self.require(judged, permitted_kmh >= before_kmh - 3, expected, f"{permitted_kmh} km/h")

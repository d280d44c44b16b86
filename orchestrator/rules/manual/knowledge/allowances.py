"""What the last accepted button allows (1.2.5, 1.2.6, 1.2.9).

It goes by BS-SN's own report that it accepted a press. Whether it should have is judged apart.
"""

from dataclasses import dataclass
from math import inf
from typing import Final, Literal

from bus.signals import PERMISSIVE, Aspect
from orchestrator.recording.batch import Event
from orchestrator.rules.manual.braking import TOP_KMH
from orchestrator.rules.manual.knowledge.heard import _Watch
from orchestrator.rules.manual.knowledge.loops import Loops
from orchestrator.rules.manual.knowledge.odometer import Odometer
from orchestrator.rules.manual.knowledge.place import (
    MEASURED_SLACK_KMH,
    MEASURED_SLACK_M,
    Place,
    target_of,
)

PODTYAG_KMH: Final = 15
PODTYAG_M: Final = 300
STANDING_PODTYAG_M: Final = 50
K20_KMH: Final = 20
OS_K20_WITHIN_M: Final = 300
AFTER_K20_KMH: Final = 40
OTPRAV_KMH: Final = 50
ZONE_M: Final = 600
LAPSE_S: Final = (55, 65)
"""The manual's 60 s, with the slides' tolerance."""
MOVING_KMH: Final = 1
"""Between 0 and this, a right block may take the train to stand or to move."""
Kind = Literal["podtyag", "podtyag_standing", "k20", "os_k20", "otprav"]


@dataclass(slots=True)
class Allowance:
    """Places are the odometer's."""

    kind: Kind
    kmh: int
    since_s: float
    from_m: float
    """Its speed applies from here: the target point, or where it was pressed."""
    until_m: float
    sure: bool
    """Otherwise it may be over, or lie elsewhere."""
    most_kmh: int
    """Above `kmh` where the sources leave a choice."""
    chosen_s: float
    """When the press came that chose the signal to pass. A later one may only renew the zone."""
    stirred: bool = False
    moved: bool = False
    section: int | None = None
    """For К20, the index of the section whose generator has since been read."""

    def left_m(self, at_m: float) -> float:
        """To the zone's start, and then to its end."""
        return (self.from_m if at_m < self.from_m else self.until_m) - at_m

    def passed_signal(self, place: Place) -> bool:
        """For К20: the train is in the section beyond the signal that it was pressed for."""
        return self.section is not None or place.entered_s > self.chosen_s


class Allowances(_Watch):
    def start(self) -> None:
        super().start()
        self._odometer, self._place = self.use(Odometer), self.use(Place)
        self._loops = self.use(Loops)
        self.now: Allowance | None = None
        self.pressed_s = self.active_s = -inf
        """When a button last gave one; and when one was last in force."""
        self.ended: tuple[Kind, str, float] | None = None
        """The last that ended for certain: its kind, why and when."""
        self.forty: bool | None = False
        """The 40 km/h after К20 is in force. None if that is unsure."""
        self.forty_s = -inf
        """When it began or ended."""
        self._distance_m = 0

    def on_cycle(self) -> None:
        heard = self.heard
        for event in heard.accepted:
            self._accept(event)
        if self.now:
            self.active_s = heard.t_s
            self._follow(self.now)
        if self.forty is not False:
            self._follow_forty()
        self._distance_m = heard.distance_m or 0

    def _accept(self, event: Event) -> None:
        heard, here_m, name = self.heard, self._odometer.at_m, event.get("name")
        standing, before = heard.speed_kmh == 0, self.now
        sure = heard.acting and not 0 < heard.speed_kmh < MOVING_KMH
        target_m = here_m + self._distance_m
        kind: Kind
        if name == "k20" and heard.aspect in PERMISSIVE:
            self.forty, self.forty_s = False, heard.t_s
            return
        if name == "podtyag" and standing:
            kind, kmh, from_m, zone_m = "podtyag_standing", PODTYAG_KMH, here_m, STANDING_PODTYAG_M
        elif name == "podtyag":
            kind, kmh, from_m, zone_m = "podtyag", PODTYAG_KMH, target_m, PODTYAG_M
        elif name == "k20" and event.get("with_os"):
            kind, kmh, from_m, zone_m = "os_k20", K20_KMH, target_m, ZONE_M
        elif name == "k20":
            kind, kmh, from_m, zone_m = "k20", K20_KMH, here_m, ZONE_M
        elif name == "otprav":
            kind, kmh, from_m, zone_m = "otprav", OTPRAV_KMH, here_m, ZONE_M
        else:
            return
        if before and from_m > here_m and (before.section is None or self._shows_no_target()):
            # S showed the earlier button's zone, and not the way to a target.
            from_m = max(here_m, before.from_m)
            sure &= before.sure and before.kind == kind
        elif from_m > here_m and not self._place.sure:
            sure = False
        if "k20" in kind and self.scene.locomotive.profile != "saut_k":
            sure, from_m, kmh = False, max(from_m, target_m), kmh + 2
        kmh, most_kmh = self._departing_kmh() if kind == "otprav" else (kmh, kmh)
        chosen_s = before.chosen_s if before and self._only_renews(before, kind) else heard.t_s
        zone = from_m, from_m + zone_m
        self.now = Allowance(kind, kmh, heard.t_s, *zone, sure, most_kmh, chosen_s)
        self.pressed_s, self.forty = heard.t_s, self.forty and None

    def _only_renews(self, before: Allowance, kind: Kind) -> bool:
        """ОС with К20 is pressed again, too far from this section's target to be for its signal."""
        place = self._place
        way_m = target_of(place.section) - place.at_m if place.section else inf
        far = way_m > OS_K20_WITHIN_M - place.slack_m
        return far and kind == "os_k20" and "k20" in before.kind

    def _shows_no_target(self) -> bool:
        """The target is behind, or the block read its generator before the earlier press."""
        place = self._place
        if place.section is None:
            return False
        way_m = target_of(place.section) - place.at_m
        return way_m < 0 or abs(way_m - self._distance_m) > MEASURED_SLACK_M + place.slack_m

    def _departing_kmh(self) -> tuple[int, int]:
        """The least and the most: on a siding ОТПРАВ may give the turnout's limit (1.2.4.6)."""
        place, speeds = self._place, [OTPRAV_KMH]
        if place.section is None:
            speeds += [] if place.virgin else [TOP_KMH]
        elif not place.charted:
            for row in place.line.limits:
                speeds += [row.speed_kmh - MEASURED_SLACK_KMH, row.speed_kmh + MEASURED_SLACK_KMH]
        elif place.section.turnout_kmh and not place.section.coded:
            speeds.append(place.section.turnout_kmh)
        return min(speeds), max(speeds)

    def _follow(self, now: Allowance) -> None:
        heard, place, k20 = self.heard, self._place, "k20" in now.kind
        now.stirred |= heard.speed_kmh > 0 or self._odometer.moved_s == heard.t_s
        now.moved |= heard.speed_kmh >= MOVING_KMH
        past = self._odometer.at_m > now.until_m - 5 and now.section is None
        if (
            not heard.acting
            or self._odometer.lost_s == heard.t_s
            or (self._loops.inside and not k20)
        ):
            now.sure = False
        if not now.moved and heard.t_s - now.since_s > LAPSE_S[0]:
            if not now.stirred and heard.t_s - now.since_s > LAPSE_S[1] and now.kind != "os_k20":
                self._end("lapse")
                return
            now.sure = False
        if heard.aspect_s == heard.t_s:
            self._change_aspect(now, past)
        elif place.read_s == heard.t_s:
            self._read_generator(now, past)
        elif now.moved and heard.speed_kmh < MOVING_KMH and (past or "podtyag" in now.kind):
            now.sure = False
            if heard.speed_kmh == 0 and "podtyag" in now.kind:
                self._end("stop")
        elif k20 and past and place.section:
            now.sure = False

    def _change_aspect(self, now: Allowance, past: bool) -> None:
        aspect = self.heard.aspect
        if aspect in PERMISSIVE:
            if "k20" in now.kind:
                in_section = now.section in (None, self._place.index) and not past
                self.forty, self.forty_s = (now.sure and in_section) or None, self.heard.t_s
            self._end("aspect")
        elif now.kind == "otprav" and now.moved:
            self._end("aspect")
        elif "k20" not in now.kind or aspect not in (Aspect.RED, Aspect.RED_YELLOW):
            now.sure = False

    def _read_generator(self, now: Allowance, past: bool) -> None:
        place = self._place
        if "k20" in now.kind:
            now.sure &= place.section is not None and not past
            now.section = place.index
        elif now.kind == "otprav" and place.section:
            self._end("generator")
        else:
            now.sure = False

    def _end(self, why: str) -> None:
        if self.now:
            self.ended, self.now = (self.now.kind, why, self.heard.t_s), None

    def _follow_forty(self) -> None:
        heard, place = self.heard, self._place
        crossed_s = max(place.entered_s, place.read_s)
        if place.sure and place.ran_in and place.entered_s > self.forty_s + 10:
            self.forty, self.forty_s = False, heard.t_s
        elif self.forty and (
            max(crossed_s, heard.transmitter_s, heard.aspect_s) > self.forty_s
            or not heard.acting
            or not (place.sure or place.virgin)
        ):
            self.forty = None

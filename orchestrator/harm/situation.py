"""The true line and the true controls, as the record has shown them so far."""

import re
from bisect import bisect_right
from math import inf
from typing import Final

from bus.memory.database import LimitRow
from bus.wiring.profiles import PROFILES
from orchestrator.recording.batch import Event, Sample
from orchestrator.scenario.model import Scenario
from railway.track import Track

PLACING: Final = ("saut_cm", "saut_cm_nsp", "saut_c")
"""These generators tell SAUT where in its database the train is."""
GENERATOR_M: Final = 30
"""A generator has been read this far into its section."""
_TYPED: Final = re.compile(r"\*2([01])#(\d+)#\d+#\d+#")


class Situation:
    sample: Sample

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.locomotive = scenario, scenario.locomotive
        self.profile = PROFILES[scenario.locomotive.profile]
        self.track = Track(scenario.route)
        self.span = self.track.span_at(0)
        self.run_m = 0.0
        """The distance run, in either direction."""
        self.reverser = 1
        self.epk_key = True
        self.stand_code = False
        self.single = scenario.locomotive.mode == "single"
        self.typed_axles = 0
        self.radio_limits: dict[int, LimitRow] = {}
        self.maximum = self.limit = LimitRow(-inf, inf, 0)
        """The locomotive's own limit, and the lowest that holds where the head is."""
        self._toggle, self._keys = self.single, ""
        self._position_m = 0.0
        self._power_on()
        self._rows: list[LimitRow] = []
        self._edges_m: list[float] = []
        self._stretch_m = inf, -inf
        self._gather_limits()

    @property
    def passenger(self) -> bool:
        return self.locomotive.is_passenger(self.single)

    @property
    def has_section_data(self) -> bool:
        """The train has passed this section's generator since SAUT was switched on."""
        span = self.span
        if span is None or span.plan.generator == "none":
            return False
        return self._powered_m <= span.start_m <= self._position_m - GENERATOR_M

    def placed_before(self, place_m: float) -> bool:
        """Whether the line has told the system where it is. KLUB and BLOK go by the satellites."""
        return self._placed_m < place_m or not self.profile.service_brake

    def follow(self, event: Event) -> None:
        self.track.replay(event)
        if event["kind"] != "step":
            return
        action = event["action"]
        if action == "reverser":
            self.reverser = {"forward": 1, "neutral": 0, "reverse": -1}[event[action]]
        elif action == "epk_key":
            self.epk_key = event[action]
        elif action == "code":
            self.stand_code = event[action] != "route"
        elif action == "power":
            self._power_on()
        elif action in ("mode", "train_data", "keys"):
            self._follow_mode(event)
        elif action == "ground_limit":
            self._follow_radio(**event[action])
        if action in ("mode", "train_data", "keys", "ground_limit", "signal"):
            self._gather_limits()

    def advance(self, sample: Sample) -> None:
        self.sample, position_m, span = sample, sample.position_m, self.span
        self.run_m += abs(position_m - self._position_m)
        self._position_m = position_m
        if not (span and span.start_m <= position_m < span.end_m):
            self.span = self.track.span_at(position_m)
        if not self._stretch_m[0] <= position_m < self._stretch_m[1]:
            at = bisect_right(self._edges_m, position_m)
            self._stretch_m = self._edges_m[at - 1], self._edges_m[at]
            here = (row for row in self._rows if row.from_m <= position_m < row.to_m)
            self.limit = min((self.maximum, *here), key=lambda row: row.speed_kmh)

    def _power_on(self) -> None:
        self._powered_m = self._position_m
        placing = (span.start_m for span in self.track.spans if span.plan.generator in PLACING)
        self._placed_m = next((at_m for at_m in placing if at_m >= self._powered_m), inf)

    def _follow_mode(self, event: Event) -> None:
        """The toggle and the keypad both set it, and the later one wins (1.2.22)."""
        if data := event.get("train_data"):
            self.single, self.typed_axles = data["mode"] == "single", data["axles"]
        elif "keys" in event:
            self._keys = self._keys[-30:] + event["keys"]
            for single, axles in _TYPED.findall(self._keys):
                self.single, self.typed_axles, self._keys = single == "1", int(axles), ""
        elif self._toggle != (event["mode"] == "single"):
            self.single = self._toggle = not self._toggle

    def _follow_radio(self, number: int, speed_kmh: int, from_m: int, to_m: int) -> None:
        origin_m = self.scenario.route.start_km * 1000 if self.scenario.route else 0
        self.radio_limits[number] = LimitRow(from_m - origin_m, to_m - origin_m, speed_kmh, True)
        if not speed_kmh:
            del self.radio_limits[number]

    def _gather_limits(self) -> None:
        self.maximum = LimitRow(-inf, inf, self.locomotive.maximum_kmh(self.single))
        self._rows = [*self.track.limits_in_force(self.passenger), *self.radio_limits.values()]
        edges_m = {edge_m for row in self._rows for edge_m in (row.from_m, row.to_m)}
        self._edges_m, self._stretch_m = [-inf, *sorted(edges_m), inf], (inf, -inf)

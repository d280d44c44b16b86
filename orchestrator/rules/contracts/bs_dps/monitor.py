"""Follows BS-DPS's pulses, and judges what changes with each of them."""

from itertools import islice
from math import inf
from typing import Any, Final

from bus.memory.images import Constants
from bus.timebase import CYCLE_S
from bus.wiring.wires import PULSE_WIRES
from orchestrator.rules.contracts.bs_dps import terms
from orchestrator.rules.contracts.bs_dps.health import RUNNING_KMH, Health
from orchestrator.rules.contracts.bs_dps.motion import STEP_S, Acceleration, Odometer
from orchestrator.rules.contracts.bs_dps.pulses import OLDEST_S, Pulses
from orchestrator.rules.contracts.service import Served

SPEED_ERROR_KMH: Final = 1
STANDSTILL_S: Final = 1.64
RESTARTED_S: Final = (2.5, 8)
CHANGE_OVER_S: Final = 1.5
"""The selected sensor's flag, its speed and its distance may change over this far apart."""
JUMP_CYCLES: Final = 15
AT_REST_S: Final = 5
(_A1, _A2), (_B1, _B2) = PULSE_WIRES


class BsDps(Served):
    """With an EEPROM that cannot be read, nothing says what an edge is worth."""

    kinds = ("bs_dps",)
    remembered = ("dps_reset",)

    def start(self) -> None:
        super().start()
        constants = Constants.read(self.tap.memory["eeprom"])
        wheels_mm = constants[:2] if constants else None
        one_mm, two_mm = wheels_mm or (0, 0)
        self._sensors = Pulses(one_mm, self.t_s), Pulses(two_mm, self.t_s)
        self._health = Health(self._sensors, self.t_s, self.kept)
        self._odometer, self._acceleration = Odometer(), Acceleration()
        self._measuring_s = self.t_s + OLDEST_S if constants else inf
        self._started_s = self._review_s = self._strayed_s = self._foreign_s = self.t_s
        self._selected, self._jump_ms2, self._calm, self._moving = 0, 0.0, False, True
        if not constants:
            self._health.lamps[:] = [None] * 4
        self.values.update(wheels_mm=wheels_mm, ways=(None, None), findings=((), ()))
        self.values.update(lamps=tuple(self._health.lamps), just_started=True)

    def sense(self) -> None:
        t_s, inbox, (one, two) = self.t_s, self.tap.inbox, self._sensors
        if self.by_characters and any(e["kind"] == "processor" for e in self.tap.out.events):
            self._restart()
        if self.serving:
            self.serve()
            self.set("commanded", True)
            self._measuring_s = max(self._measuring_s, t_s + OLDEST_S)
        state, due, edges = self.values["dps_state"], t_s >= self._review_s, inbox.edges
        if edges or self._moving:
            one.take(t_s, edges.get(_A1), edges.get(_A2))
            two.take(t_s, edges.get(_B1), edges.get(_B2))
            self._moving = bool(edges) or t_s - max(one.last_s, two.last_s) < AT_REST_S
            together = one.kmh > RUNNING_KMH and -1 < one.kmh - two.kmh < 1
            if one.odd or two.odd or not together or self.values["standing"]:
                self._calm = False
        hung = t_s < self.tap.settled_s and (one.last_kmh or two.last_kmh)
        if hung or (edges and self.serving):
            self._allow_for_lost_edges()
        if due or not self._calm or inbox.levels:
            self._review(None if self.serving else state)
        if state and t_s >= self._measuring_s:
            if state.selected != self._selected:
                self._change_over(state.selected)
            self._judge_speed()
            self._judge_odometer()
        else:
            self._odometer.restart()
        if due:
            self._review_s = t_s + STEP_S - 0.01
            self._judge_acceleration(state)

    def _allow_for_lost_edges(self) -> None:
        """Edges in a hang, or while measuring stops, leave the counts apart; the speed jumps."""
        for n, sensor in enumerate(self._sensors):
            self._health.suspect(n)
            self._jump_ms2 = max(self._jump_ms2, 1.0, sensor.kmh / 3.6 / CYCLE_S)
        self._calm, self._moving = False, True

    def _restart(self) -> None:
        """Firmware may restart its own processor, as the maker's does on the staff's reset."""
        self._started_s = self.t_s
        self._measuring_s = max(self._measuring_s, self.t_s + OLDEST_S + STEP_S)
        self.set("just_started", None)
        self.set("commanded", False)
        self.serving.clear()
        for name in list(self.unjudged):
            self.resume(name)

    def _review(self, state: Any) -> None:
        tap, health, (one, two) = self.tap, self._health, self._sensors
        if self.values["just_started"] is not False:
            (set_s, clear_s), age_s = RESTARTED_S, self.t_s - self._started_s
            self.set("just_started", age_s < set_s or (None if age_s < clear_s else False))
        if self._measuring_s == inf:
            return
        written, reset = self.values["dps_traction"], tap.levels["dps_reset"]
        traction = None if "dps_traction" in self.fading else bool(written and written[0])
        health.review(self.t_s, state, traction, reset)
        self._calm = health.calm and not reset
        self.set("findings", health.findings)
        self.set("choice", health.choice)
        first, second = one.kmh > RUNNING_KMH, two.kmh > RUNNING_KMH
        self.set("ways", (one.backwards if first else None, two.backwards if second else None))
        if self.t_s - max(one.last_s, two.last_s) > STANDSTILL_S:
            self.set("standing", True)
        else:
            self.set("standing", False if (first, second)[self._selected] else None)
        if None in health.lamps and True not in self.lately("dps_reset", terms.FINDING_S):
            lit = zip(health.lamps, tap.outputs["dps_lamps"], strict=True)
            health.lamps[:] = [True if due is None and on else due for due, on in lit]
        lamps = enumerate(health.lamps)
        self.set(
            "lamps", tuple(on or None if self._sensors[n // 2].undecided else on for n, on in lamps)
        )

    def _change_over(self, selected: int) -> None:
        (one, two), self._selected = self._sensors, selected
        lately = islice(zip(reversed(one.speeds), reversed(two.speeds), strict=True), JUMP_CYCLES)
        jump_kmh = max(abs(first[1] - second[1]) for first, second in lately)
        if jump_kmh > 0.1:
            self._jump_ms2 = max(self._jump_ms2, jump_kmh / 3.6 / CYCLE_S)
            self._odometer.restart()

    def _judge_speed(self) -> None:
        word, sensor = self.values["dps_speed"], self._sensors[self._selected]
        if word is None:
            return
        if not -SPEED_ERROR_KMH <= word[0] - sensor.kmh <= SPEED_ERROR_KMH:
            self._judge_odd_speed(word[0], sensor, self._sensors[1 - self._selected])
            return
        self._foreign_s = self.t_s
        if sensor.kmh:
            self.held(terms.SPEED)
            if sensor.open is not None:
                self.held(terms.ONE_CHANNEL)
            elif self._health.choice:
                self.held(terms.OF_SELECTED)

    def _judge_odd_speed(self, kmh: float, sensor: Pulses, other: Pulses) -> None:
        low, high = sensor.span(self.t_s)
        if low - SPEED_ERROR_KMH <= kmh <= high + SPEED_ERROR_KMH:
            self._foreign_s = self.t_s
            self.held(terms.SPEED)
            return
        other_low, other_high = other.span(self.t_s)
        foreign = other_low - SPEED_ERROR_KMH <= kmh <= other_high + SPEED_ERROR_KMH
        changing = self.t_s - max(self._foreign_s, self._measuring_s) <= CHANGE_OVER_S
        if not (changing and (foreign or not self._calm)):
            own = terms.SPEED if sensor.open is None else terms.ONE_CHANNEL
            expected = f"DPS_SPEED.speed_kmh = {max(0, low - 1):.1f} to {high + 1:.1f}"
            self.broken(terms.OF_SELECTED if foreign else own, expected, kmh)

    def _judge_odometer(self) -> None:
        odometer, sensor = self._odometer, self._sensors[self._selected]
        if sensor.odd:
            odometer.restart()
        if not odometer.strays(self.tap.odometer, sensor):
            self._strayed_s = self.t_s
            if sensor.moved_m:
                self.held(terms.ODOMETER)
        elif self.t_s - self._strayed_s > CHANGE_OVER_S:
            counted_m = odometer.run_m + odometer.error_m
            self.broken(terms.ODOMETER, f"{odometer.run_m:.1f} m", f"{counted_m:.1f} m")

    def _judge_acceleration(self, state: Any) -> None:
        sensor, measuring = self._sensors[self._selected], self.t_s >= self._measuring_s
        if not measuring or (sensor.backwards is None and sensor.kmh > 0):
            self._jump_ms2 = max(self._jump_ms2, 1.0, sensor.kmh / 3.6 / STEP_S)
        low, high = self._acceleration.band(sensor, self.t_s, self._jump_ms2)
        self._jump_ms2 = 0.0
        if measuring and state and (low > -1 or high < 1):
            ms2 = -state.acceleration_ms2 if state.slowing else state.acceleration_ms2
            if low <= ms2 <= high:
                self.held(terms.ACCELERATION)
            else:
                self.broken(terms.ACCELERATION, f"{low:.2f} to {high:.2f} m/s²", ms2)

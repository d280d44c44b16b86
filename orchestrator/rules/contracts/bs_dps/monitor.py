"""Follows BS-DPS's pulses, and says what they call for."""

from itertools import islice
from math import inf
from typing import Any, Final

from bus.memory.images import Constants
from bus.timebase import CYCLE_S
from bus.wiring.wires import PULSE_WIRES
from orchestrator.rules.contracts.bs_dps.health import FINDING_S, RUNNING_KMH, Health
from orchestrator.rules.contracts.bs_dps.motion import STEP_S, Acceleration, Odometer
from orchestrator.rules.contracts.bs_dps.pulses import OLDEST_S, Pulses
from orchestrator.rules.contracts.service import Service
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.statements.connectors import Connectors
from orchestrator.rules.unknowns import STAFF_RESET

STANDSTILL_S: Final = 1.64
RESTARTED_S: Final[tuple[float, ...]] = (2.5, 8)
JUMP_CYCLES: Final = 15
AT_REST_S: Final = 5


class Sensors(BlockMonitor):
    """None is "either way". Without a valid EEPROM, nothing says what an edge is worth."""

    profiles = ON_DEMAND

    def start(self) -> None:
        t_s, constants = self.tap.t_s, Constants.read(self.tap.memory["eeprom"])
        self.wheels_mm: tuple[int, ...] = constants[:2] if constants else (0, 0)
        self._both = Pulses(self.wheels_mm[0], t_s), Pulses(self.wheels_mm[1], t_s)
        self.used, self.other = self._both
        """The one that the block names as selected, and the other."""
        self.health = Health(self._both, t_s, self.scene.kept.setdefault(self.tap.name, {}))
        self.odometer, self.acceleration = Odometer(), Acceleration()
        self.measuring = self.stepped = self.calm = self.commanded = False
        """It has had time to measure; the acceleration's band is new; the sensors run as one."""
        self.standing: bool | None = None
        self.just_started: bool | None = True
        self.backwards: list[bool | None] = [None, None]
        if not constants:
            self.health.lamps[:] = [None] * 4
        self.lamps = tuple(self.health.lamps)
        self.measuring_s = t_s + OLDEST_S if constants else inf
        self._started_s = self._step_s = t_s
        self._reset_s, self._jump_ms2, self._moving = -inf, 0.0, True
        self._unknowns = self.unknowns
        self._service, trace = self.use(Service), self.use(Connectors).trace
        self._state, self._traction = trace("dps_state"), trace("dps_traction")

    def on_cycle(self) -> None:
        tap, service, self.stepped = self.tap, self._service, False
        if not tap.out.wake_ns:
            return
        t_s, state, edges = tap.t_s, self._state.value, tap.inbox.edges
        if service.restarted:
            # The maker's firmware does so on the staff's reset.
            self._started_s, self.just_started, self.commanded = t_s, True, False
            self.measuring_s = max(self.measuring_s, t_s + OLDEST_S + STEP_S)
        if service.serving:
            self.commanded, self.measuring_s = True, max(self.measuring_s, t_s + OLDEST_S)
        if edges or self._moving:
            self._take_edges(t_s, edges)
        hung = t_s < tap.settled_s and (self.used.last_kmh or self.other.last_kmh)
        if hung or (edges and service.asked):
            self._allow_for_lost_edges()
        if t_s >= self._step_s or not self.calm or tap.inbox.levels:
            self._review(t_s, None if service.asked else state)
        self.measuring = state is not None and t_s >= self.measuring_s
        if self.measuring and self.used is not self._both[state.selected]:
            self._change_over()
        if not self.measuring or self.used.odd:
            self.odometer.restart()
        if self.measuring:
            self.odometer.count(tap.odometer, self.used)
        if t_s >= self._step_s:
            self._step(t_s)

    def _take_edges(self, t_s: float, edges: dict[str, list[Any]]) -> None:
        (one, two), ((a1, a2), (b1, b2)) = self._both, PULSE_WIRES
        one.take(t_s, edges.get(a1), edges.get(a2))
        two.take(t_s, edges.get(b1), edges.get(b2))
        self._moving = bool(edges) or t_s - max(one.last_s, two.last_s) < AT_REST_S
        together = one.kmh > RUNNING_KMH and -1 < one.kmh - two.kmh < 1
        if one.odd or two.odd or not together or self.standing:
            self.calm = False

    def _allow_for_lost_edges(self) -> None:
        """Edges in a hang, or while measuring stops, leave the counts apart; the speed jumps."""
        for n, sensor in enumerate(self._both):
            self.health.suspect(n)
            self._jump_ms2 = max(self._jump_ms2, 1.0, sensor.kmh / 3.6 / CYCLE_S)
        self.calm, self._moving = False, True

    def _review(self, t_s: float, state: Any) -> None:
        health, (one, two), age_s = self.health, self._both, t_s - self._started_s
        if self.just_started is not False and age_s >= RESTARTED_S[0]:
            self.just_started = None if age_s < RESTARTED_S[1] else False
        if reset := self.tap.levels["dps_reset"]:
            self._unknowns.note(STAFF_RESET)
        if self.measuring_s == inf or t_s == self.tap.started_s:
            return
        written = self._traction.value
        traction = None if self._traction.fading else bool(written and written[0])
        health.review(t_s, state, traction, reset)
        self.calm = health.calm and not reset
        self.backwards = [s.backwards if s.kmh > RUNNING_KMH else None for s in (one, two)]
        running = False if self.used.kmh > RUNNING_KMH else None
        self.standing = True if t_s - max(one.last_s, two.last_s) > STANDSTILL_S else running
        if reset:
            self._reset_s = t_s + CYCLE_S
        elif None in health.lamps and t_s - self._reset_s > FINDING_S - 1e-6:
            lit = zip(health.lamps, self.tap.outputs["dps_lamps"], strict=True)
            health.lamps[:] = [True if due is None and on else due for due, on in lit]
        lamps = enumerate(health.lamps)
        self.lamps = tuple([on or None if self._both[n // 2].undecided else on for n, on in lamps])

    def _change_over(self) -> None:
        self.used, self.other = one, two = self.other, self.used
        lately = islice(zip(reversed(one.speeds), reversed(two.speeds), strict=False), JUMP_CYCLES)
        jump_kmh = max(abs(first[1] - second[1]) for first, second in lately)
        if jump_kmh > 0.1:
            self._jump_ms2 = max(self._jump_ms2, jump_kmh / 3.6 / CYCLE_S)
            self.odometer.restart()

    def _step(self, t_s: float) -> None:
        if t_s < self.measuring_s or (self.used.backwards is None and self.used.kmh > 0):
            self._jump_ms2 = max(self._jump_ms2, 1.0, self.used.kmh / 3.6 / STEP_S)
        self.acceleration.step(self.used, t_s, self._jump_ms2)
        self.stepped, self._step_s, self._jump_ms2 = True, t_s + STEP_S - 0.01, 0.0

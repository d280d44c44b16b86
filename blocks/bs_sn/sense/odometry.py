"""Speed, direction and distance from BS-DPS's words and the odometer nibble.

The nibble counts decimetres and wraps every 1.6 m, so the speed word says how many wraps to
expect. Between counts, the speed is integrated: loop lengths need centimetres.
"""

from collections import deque
from typing import Final

from blocks.bs_sn.sense.liveness import MotionWithoutPulses
from blocks.bs_sn.sense.polling import Poller
from bus.rs485 import ports
from bus.timebase import CYCLE_NS, CYCLE_S, SECOND, Persistence

WRONG_WAY_NS: Final = 2 * SECOND
WRONG_WAY_ABOVE_KMH: Final = 1.0
LATE_CYCLES: Final = 22
"""The maker's speed word is renewed every 0.5 s, and held for 1.6 s after the last pulse."""
DRIFT_DM: Final = 0.9
"""By how much the speed word may differ from the nearest step of the nibble in that time."""
MISMATCH_DM: Final = 30
"""Beyond that in all, the two contradict each other, and neither can be trusted (ours)."""
DENIED_DM: Final = 2.4
"""Counts for each cycle with a speed of 0 and no standstill flag: 2 s of it are a mismatch."""
HISTORY_CYCLES: Final = 70
LONGEST_GAP_S: Final = 8
"""A longer gap in the speed outlasts the EPK's whistle, and the brakes then decide the run."""
_COUNT_WINDOW_M: Final[tuple[float, ...]] = (-0.05, 0.17)
"""Where the true distance can lie about the count, given the size of one pulse."""
_ADDRESS: Final = ports.BS_DPS[0]


class Mismatch:
    """Finds a hung BS-DPS, or a speed word that is not its own, by the odometer nibble."""

    def __init__(self) -> None:
        self.found = False
        self._excess_dm = 0.0
        self._last = -SECOND, 0
        self._steps_dm: deque[int] = deque(maxlen=LATE_CYCLES)

    def compare(self, now_ns: int, speed_kmh: float, nibble: int, moving: bool) -> None:
        (then_ns, before), self._last = self._last, (now_ns, nibble)
        if now_ns - then_ns > 1.5 * CYCLE_NS:
            return
        steps_dm, expected_dm = self._steps_dm, speed_kmh / 0.36 * (now_ns - then_ns) / SECOND
        steps_dm.append((nibble - before) % 16)
        off_dm = abs((steps_dm[-1] - expected_dm + 8) % 16 - 8)
        if off_dm > DRIFT_DM:
            off_dm = min(abs((step - expected_dm + 8) % 16 - 8) for step in steps_dm)
        if moving and not speed_kmh and any(steps_dm):
            # Near 58 km/h the nibble wraps once a cycle, and alone would seem to stand too.
            off_dm = max(off_dm, DENIED_DM)
        allowed_dm = 0.0 if speed_kmh and not any(steps_dm) else DRIFT_DM
        if self.found and off_dm <= allowed_dm:
            off_dm = 0.0
        self._excess_dm = min(max(0.0, self._excess_dm + off_dm - allowed_dm), MISMATCH_DM)
        self.found = self._excess_dm >= MISMATCH_DM or (self.found and self._excess_dm > 0)


class Odometry:
    def __init__(self) -> None:
        self.speed_known = self.backwards = False
        self.speed_kmh = self.acceleration_ms2 = self.position_m = self.run_m = 0.0
        self.state: ports.DpsState | None = None
        self.reversed = [False, False]
        """The sensors found to run backwards under forward traction (01-14)."""
        self.mismatch = Mismatch()
        self.without_pulses = MotionWithoutPulses()
        self._wrong_way = Persistence(WRONG_WAY_NS), Persistence(WRONG_WAY_NS)
        self._nibble: int | None = None
        self._before_gap: tuple[int, float] | None = None
        """When the speed was last read before a gap, and what it was."""
        self._counted_m = self._run_m = self._position_m = 0.0
        self._history: deque[tuple[int, float]] = deque(maxlen=HISTORY_CYCLES)

    def update(self, now_ns: int, poller: Poller, cab: int, forward: bool, traction: bool) -> None:
        speed = poller.latest(_ADDRESS, ports.DpsSpeed)
        before, state = self.state, poller.latest(_ADDRESS, ports.DpsState)
        if speed is None or speed.speed_kmh or poller.odometer != self._nibble:
            self.without_pulses.restart(pulses=bool(speed and speed.speed_kmh))
        if state and self.without_pulses.found:
            state = state._replace(healthy_1=False, healthy_2=False)
        self.state = state
        if speed and state and before and state.restarted and not before.restarted:
            # Its first word after a restart is no measurement, and no standstill.
            speed = ports.DpsSpeed(self.speed_kmh)
        if speed and poller.odometer is not None:
            moving = state is not None and not state.standstill
            self.mismatch.compare(now_ns, speed.speed_kmh, poller.odometer, moving)
        if speed is None or state is None or self.mismatch.found:
            if self._history:
                self._before_gap = self._history[-1][0], self.speed_kmh
            self.speed_known, self.speed_kmh, self.acceleration_ms2 = False, 0.0, 0.0
            self._nibble = None
            self._history.clear()
            return
        self.speed_kmh = speed.speed_kmh
        self.speed_known = state.healthy_1 or state.healthy_2 or self.speed_kmh > 0
        self.acceleration_ms2 = -state.acceleration_ms2 if state.slowing else state.acceleration_ms2
        if self.speed_kmh:
            self.backwards = self._direction(now_ns, state, cab, forward, traction)
        # The words are a cycle old: they were read after the last wake-up.
        read_ns = now_ns - CYCLE_NS
        elapsed_s = (read_ns - self._history[-1][0]) / SECOND if self._history else 0.0
        run_m = self._run_m + self.speed_kmh / 3.6 * elapsed_s
        if self._before_gap:
            run_m += self._run_in_gap_m(*self._before_gap, read_ns, state.restarted)
            self._before_gap = None
        if poller.odometer is not None and _ADDRESS << 4 in poller.replies:
            run_m = self._count(poller.odometer, run_m, state.restarted)
        sign = -1 if self.backwards else 1
        self._position_m += sign * (run_m - self._run_m)
        self._run_m = run_m
        self._history.append((read_ns, self._position_m))
        since_m = self.speed_kmh / 3.6 * CYCLE_S
        self.position_m = self._position_m + sign * since_m
        self.run_m = max(self.run_m, run_m + since_m)

    def position_at(self, time_ns: int) -> float | None:
        """Where the train was, if that is recent enough to know."""
        later: tuple[int, float] | None = None
        for then_ns, then_m in reversed(self._history):
            if then_ns <= time_ns:
                if later is None:
                    return then_m
                return then_m + (later[1] - then_m) * (time_ns - then_ns) / (later[0] - then_ns)
            later = then_ns, then_m
        return None

    def _run_in_gap_m(self, then_ns: int, then_kmh: float, now_ns: int, restarted: bool) -> float:
        """By the mean of the speeds at its ends. A BS-DPS that has just restarted has none yet."""
        now_kmh = then_kmh if restarted and not self.speed_kmh else self.speed_kmh
        return (then_kmh + now_kmh) / 2 / 3.6 * min((now_ns - then_ns) / SECOND, LONGEST_GAP_S)

    def _count(self, nibble: int, expected_m: float, restarted: bool) -> float:
        if self._nibble is None or restarted:
            self._counted_m = expected_m - 0.05
        else:
            expected_dm = round((expected_m - self._counted_m) * 10)
            self._counted_m += (
                expected_dm + (nibble - self._nibble - expected_dm + 8) % 16 - 8
            ) / 10
        self._nibble = nibble
        low_m, high_m = _COUNT_WINDOW_M
        return min(max(expected_m, self._counted_m + low_m), self._counted_m + high_m)

    def _direction(
        self, now_ns: int, state: ports.DpsState, cab: int, forward: bool, traction: bool
    ) -> bool:
        """Whether the leading cab moves backwards. Sensors that disagree yield to the reverser."""
        both_healthy = state.healthy_1 and state.healthy_2
        pulling = traction and forward and self.speed_kmh > WRONG_WAY_ABOVE_KMH
        # Two sensors that agree, on a train that is slowing, show a roll-back being checked.
        pulling &= not (state.slowing and (state[0] == state[1] or not both_healthy))
        votes = set()
        for sensor, healthy in enumerate((state.healthy_1, state.healthy_2)):
            backwards = bool(state[sensor]) != (cab == 2)
            if self._wrong_way[sensor].held(healthy and backwards and pulling, now_ns):
                self.reversed[sensor] = True
            elif not backwards and forward:
                self.reversed[sensor] = False
            if healthy:
                votes.add(backwards != self.reversed[sensor])
        return votes.pop() if len(votes) == 1 else not forward

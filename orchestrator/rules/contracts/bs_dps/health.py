"""Which sensor must be faulty, which must be healthy, which must be used, and which lamps burn.

Each of the source's thresholds has a margin on both sides, within which a block may go either way.
"""

from collections.abc import Iterable
from typing import Any, Final

from bus.rs485.ports import DpsState
from orchestrator.rules.contracts.bs_dps.pulses import HELD_S, Pulses

FINDING_S: Final = 2.5
"""To find a sensor's fault, or to change sensors: half of Appendix Б's 5 s (ours)."""
RUNNING_KMH: Final = 1.5
SILENT_S: Final[tuple[float, ...]] = (0.15, 0.5)
BESIDE_KMH: Final[tuple[float, ...]] = (2.5, 3.5)
SUDDEN_KMH: Final = (9, 11)
TRACTION_S: Final = (73, 77)
TRUST_S: Final = (62, 66)
HYSTERESIS_KMH: Final = 1.5
APART_KMH: Final[tuple[float, ...]] = (4.5, 5.5)
APART_S: Final = (61, 65)
SOUND: Final = frozenset({"sound"})


class Health:
    def __init__(self, sensors: tuple[Pulses, Pulses], t_s: float, kept: dict[Any, Any]) -> None:
        self.findings: tuple[frozenset[str], ...] = (frozenset(), frozenset())
        self.choice: tuple[str, int] | None = None
        """Why a block must use one sensor, and which."""
        self.lamps: list[bool | None] = kept.setdefault("lamps", [False] * 4)
        """True where one must burn, and None where it may."""
        self._sensors, self._t_s = sensors, t_s
        self._suspect_s = [0.0, 0.0]
        """How much more healthy running until each sensor must be trusted."""
        self._blamed: set[int] = set()
        self._flagged_s: list[float | None] = [None, None]
        self._hidden_s = 0.0
        """How long its ports have carried something else. It may have flagged a sensor unseen."""
        self._open_s = [0.0, 0.0]
        self._pulling_s = [0.0, 0.0]
        self._apart_s = [0.0, 0.0]
        """Each of these two has the longest and the shortest time that a block could count."""

    @property
    def calm(self) -> bool:
        return self.findings == (SOUND, SOUND) and self.choice is None and not self._apart_s[0]

    def review(
        self, t_s: float, state: DpsState | None, traction: bool | None, reset: bool
    ) -> None:
        """`state` is the block's own word, or None while its ports carry something else."""
        step_s, self._t_s = min(t_s - self._t_s, 1.0), t_s
        one, two = self._sensors
        still = t_s - max(one.last_s, two.last_s) >= step_s
        self._pulling_s = [
            self._pulling_s[0] + step_s if still and traction is not False else 0.0,
            self._pulling_s[1] + step_s * bool(state) if still and traction else 0.0,
        ]
        self.findings = (self._find(0, step_s, state), self._find(1, step_s, state))
        self._hidden_s = 0.0 if state else self._hidden_s + step_s
        self.choice = self._choose(step_s, state, traction) if state else None
        if reset:
            self.lamps[:] = [None if lamp in self._blamed else False for lamp in range(4)]

    def suspect(self, n: int, channels: Iterable[int] = (0, 1)) -> None:
        """The block has seen what it may take for a fault of this sensor."""
        self._suspect_s[n] = TRUST_S[1]
        for lamp in (2 * n + channel for channel in channels):
            self._blamed.add(lamp)
            self.lamps[lamp] = self.lamps[lamp] or None

    def _find(self, n: int, step_s: float, state: DpsState | None) -> frozenset[str]:
        sensor, other, t_s = self._sensors[n], self._sensors[1 - n], self._t_s
        quiet_s, running = t_s - sensor.last_s, sensor.kmh > RUNNING_KMH
        beside_kmh = other.last_kmh if t_s - other.last_s < HELD_S else 0.0
        silent = quiet_s > SILENT_S[0] and (
            beside_kmh > BESIDE_KMH[0] or sensor.last_kmh > SUDDEN_KMH[0]
        )
        if blamed := (0, 1) if silent or self._pulling_s[0] > TRACTION_S[0] else sensor.odd:
            self.suspect(n, blamed)
        elif running and self._suspect_s[n]:
            self._suspect_s[n] = max(0.0, self._suspect_s[n] - step_s)
        if not self._suspect_s[n]:
            self._blamed -= {2 * n, 2 * n + 1}
            self._flagged_s[n] = None
            return SOUND
        self._open_s[n] = self._open_s[n] + step_s if running and sensor.open is not None else 0.0
        if self._open_s[n] > FINDING_S and sensor.open is not None and state:
            self.lamps[2 * n + sensor.open] = True
        says: dict[str, object] = {
            "open_channel": self._open_s[n],
            "quadrature": running and sensor.together,
            "silence": self._silent_beside(n) or self._fell_silent(n),
            "no_pulses": self._pulling_s[1] > TRACTION_S[1],
            "distrust": self._distrusted(n, state),
        }
        return frozenset(finding for finding, applies in says.items() if applies and state)

    def _silent_beside(self, n: int) -> bool:
        quiet_s = self._t_s - self._sensors[n].last_s
        return quiet_s > SILENT_S[1] and self._sensors[1 - n].kmh > BESIDE_KMH[1]

    def _fell_silent(self, n: int) -> bool:
        sensor = self._sensors[n]
        return self._t_s - sensor.last_s > SILENT_S[1] and sensor.last_kmh > SUDDEN_KMH[1]

    def _distrusted(self, n: int, state: DpsState | None) -> bool:
        flagged_s = self._flagged_s[n]
        if flagged_s is None and state and not (state.healthy_1, state.healthy_2)[n]:
            flagged_s = self._flagged_s[n] = self._t_s - self._hidden_s
        return flagged_s is not None and self._t_s - flagged_s < TRUST_S[0]

    def _choose(
        self, step_s: float, state: DpsState, traction: bool | None
    ) -> tuple[str, int] | None:
        one, two = self._sensors
        apart_kmh = abs(one.kmh - two.kmh)
        if apart_kmh > (HYSTERESIS_KMH if self._apart_s[0] > APART_S[0] else APART_KMH[0]):
            self._apart_s[0] += step_s
        else:
            self._apart_s[0] = 0.0
        self._apart_s[1] = self._apart_s[1] + step_s if apart_kmh > APART_KMH[1] else 0.0
        for n in range(2):
            if self._silent_beside(n):
                return "silence", 1 - n
        if min(one.kmh, two.kmh) <= RUNNING_KMH:
            return None
        if state.healthy_1 != state.healthy_2:
            return "health", int(state.healthy_2)
        if apart_kmh <= HYSTERESIS_KMH or traction is None or not state.healthy_1:
            return None
        if not traction or self._apart_s[1] > APART_S[1]:
            return "speeds", int(two.kmh > one.kmh)
        return ("speeds", int(two.kmh < one.kmh)) if self._apart_s[0] < APART_S[0] else None

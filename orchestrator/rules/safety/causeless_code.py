"""No diagnostic code appears with nothing to cause it."""

from math import inf
from typing import Final

from orchestrator.recording.batch import Event
from orchestrator.rules.codes.identities import Identities
from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import OURS, rule
from orchestrator.rules.timing import Lasting

CAUSELESS: Final = rule(
    "safety.causeless_code",
    OURS,
    "Appendix Б",
    None,
    "A code appears only after a fault, or when the train's true motion explains it.",
    check="causeless_code",
)
AFTERMATH_S: Final = 140
"""How long after the last fault a code can still be its doing: 76 s to find, 64 s to clear."""
STALLED_S: Final = 70
_OF_MOTION: Final = frozenset({"01-11", "01-12", "01-13", "01-14"})


class CauselessCode(Monitor):
    """The speed sensors' codes also have causes in the train's true motion.

    These are a test stand's jumps, rolling back under traction, pulling without moving, and a
    change of cab in motion, at which the rig turns the axles about.
    A device that tells of another identity, or of impossible constants, is a cause as well.
    """

    def start(self) -> None:
        self._caused_until_s = self._odd_motion_s = -inf
        self._shown: set[str] = set()
        self._stalled = Lasting(STALLED_S)
        self._speed_kmh = 0.0

    def on_event(self, event: Event) -> None:
        t_s = event["t_s"]
        if event["kind"] == "fault":
            self._caused_until_s = inf if self.scene.faults else t_s + AFTERMATH_S
        elif event.get("action") == "cab" and self._speed_kmh:
            self._odd_motion_s = t_s
        elif event["kind"] == "diagnostic" and event["active"]:
            code = event["code"]
            moved_oddly = code in _OF_MOTION and t_s - self._odd_motion_s < AFTERMATH_S
            # A code that outlasts its fault may go on to change its form, as 15-05 does to 15-04.
            lingering = code[:2] in self._shown
            told = self.of("bs_sn", Identities)
            as_fitted = told and code in map(str, told.may)
            if t_s > self._caused_until_s and not (moved_oddly or lingering or as_fitted):
                self.broken(CAUSELESS, "no code without a fault", code)
            elif t_s <= self._caused_until_s and code[:2] in ("01", "15"):
                self._shown.add(code[:2])

    def on_cycle(self) -> None:
        sample = self.scene.sample
        speed_kmh, pulling = sample.true_speed_kmh, sample.traction
        jumped, self._speed_kmh = abs(speed_kmh - self._speed_kmh) > 3, speed_kmh
        stalled = self._stalled.too_long(pulling and not speed_kmh, sample.t_s)
        if jumped or stalled or (pulling and speed_kmh < 0):
            self._odd_motion_s = sample.t_s
        if sample.t_s > self._caused_until_s:
            self.held(CAUSELESS)

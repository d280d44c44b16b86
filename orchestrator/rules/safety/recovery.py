"""The system recovers once the faults are lifted."""

from typing import Final

from bus.text import joined, tr
from orchestrator.recording.batch import Event
from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import OURS, rule
from orchestrator.rules.safety.causeless_code import SENSOR_CODES
from orchestrator.rules.safety.timeline import Timeline

RECOVERY: Final = rule(
    "safety.recovery",
    OURS,
    "1.2.12",
    None,
    "Once the faults are lifted, running codes clear, links return and the display is whole.",
    check="recovery",
)
WITHIN_S: Final = 15
LINE_ERRORS_S: Final = 65
SENSOR_RUNNING_S: Final = 70
"""A sensor is trusted again after 64 s of healthy running."""


class Recovery(Monitor):
    """At the end: no running code, no lost link, and a display that is not blank."""

    def start(self) -> None:
        self._lifted_s: float | None = None
        self._running_s = 0.0
        self._timeline = self.use(Timeline)

    def on_event(self, event: Event) -> None:
        kind = event["kind"]
        if kind == "fault":
            self._lifted_s, self._running_s = None if self.scene.faults else event["t_s"], 0.0
        elif kind == "step" and event["action"] in ("power", "cab") and self._lifted_s is not None:
            self._lifted_s = event["t_s"]
        elif kind == "diagnostic" and event["code"] in SENSOR_CODES:
            self._running_s = 0.0

    def on_cycle(self) -> None:
        if self._timeline.codes and abs(self.scene.sample.true_speed_kmh) > 2:
            self._running_s += 0.1

    def finish(self) -> None:
        last = self.scene.sample
        if self._lifted_s is None:
            if self.scene.faults:
                self.not_judged(RECOVERY, tr("a fault was still on"))
            return
        since_s, timeline = last.t_s - self._lifted_s, self._timeline
        standing = {
            code
            for code, meaning in timeline.codes.items()
            if not (meaning and meaning.at_power_on)
        }
        standing |= {tr("the link to {block}", block=block) for block in timeline.lost_links}
        pending = SENSOR_CODES if self._running_s < SENSOR_RUNNING_S else frozenset()
        pending |= {"15-01"} if since_s < LINE_ERRORS_S else set()
        wrong = sorted(standing - pending)
        if last.aspect is None or (last.speed_kmh is None and "01-13" not in standing):
            wrong.append(tr("the display"))
        if since_s < WITHIN_S:
            self.not_judged(RECOVERY, tr("the run ended too soon after the last fault"))
        elif wrong:
            expected = tr(
                "all back to normal {since_s:.0f} s after the last fault", since_s=since_s
            )
            self.broken(RECOVERY, expected, tr("trouble with {parts}", parts=joined(", ", wrong)))
        elif standing:
            waiting = joined(", ", sorted(standing))
            self.not_judged(
                RECOVERY, tr("the run ended before {waiting} could clear", waiting=waiting)
            )
        else:
            self.held(RECOVERY)

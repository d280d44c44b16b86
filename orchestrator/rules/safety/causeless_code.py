"""No diagnostic code appears with nothing to cause it."""

from math import inf
from typing import Final

from orchestrator.recording.batch import Event
from orchestrator.rules.codes.identities import Identities
from orchestrator.rules.monitor import ON_DEMAND, Monitor
from orchestrator.rules.rule import OURS, rule
from orchestrator.rules.statements import during, fact, signal

AFTERMATH_S: Final = 140
"""How long after the last fault a code can still be its doing: 76 s to find, 64 s to clear."""
STALLED_S: Final = 70
JUMP_KMH: Final = 3
SENSOR_CODES: Final = frozenset({"01-11", "01-12", "01-13", "01-14"})


class NewCodes(Monitor):
    """Those of this cycle, but for what a device has told of its identity or its constants.

    One that takes another's place at its address, as 15-04 does that of 15-05, is not new.
    """

    profiles = ON_DEMAND

    def start(self) -> None:
        self.of_sensors = self.others = frozenset[str]()
        self.jolted = False
        """The true speed leapt, or the rig turned the axles about for a change of cab in motion."""
        self._events: list[Event] = []
        self._fault_s, self._before = -inf, (0.0, 1)

    def on_event(self, event: Event) -> None:
        if event["kind"] == "diagnostic":
            self._events.append(event)
        elif event["kind"] == "fault":
            self._fault_s = inf if self.scene.faults else event["t_s"]

    def on_cycle(self) -> None:
        (kmh, cab), self._before = self._before, (self.scene.sample.true_speed_kmh, self.scene.cab)
        self.jolted = abs(self._before[0] - kmh) > JUMP_KMH or (cab != self.scene.cab and kmh != 0)
        self.since_fault_s = self.scene.t_s - self._fault_s
        if self._events or self.of_sensors or self.others:
            events, self._events, told = self._events, [], self.of("bs_sn", Identities)
            ended = {each["code"][:2] for each in events if not each["active"]}
            new = {e["code"] for e in events if e["active"] and e["code"][:2] not in ended}
            new -= set(map(str, told.possible if told else ()))
            self.of_sensors, self.others = SENSOR_CODES & new, frozenset(new - SENSOR_CODES)


true_kmh, pulling = signal("true_speed_kmh"), signal("traction")
stalled = (pulling & (true_kmh == 0)).held_for(STALLED_S)
odd_motion = fact(NewCodes, "jolted") | (pulling & (true_kmh < 0)) | stalled
explained = odd_motion.within(AFTERMATH_S).named("odd_motion")
rule(
    "safety.causeless_code",
    OURS,
    "Appendix Б",
    None,
    "A code appears only after a fault, or when the train's true motion explains it.",
    during(fact(NewCodes, "since_fault_s") > AFTERMATH_S).expect(
        ~fact(NewCodes, "others", "new_codes")
        & (~fact(NewCodes, "of_sensors", "new_sensor_codes") | explained)
    ),
    check="causeless_code",
)

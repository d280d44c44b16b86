"""The 34 cases of table В.1: a function is exercised with and without a failed part.

Running on one speed sensor looks the same at the outputs as running on two. It counts as partial
when the function still works, but is lost to a second failure that a healthy system survives.
"""

from typing import Final

from bus.text import joined, term, tr
from bus.wiring.units import UNITS
from orchestrator.recording.batch import Collector
from orchestrator.suites.verify.functions import FAILS_S, FUNCTIONS, LOST, PARTIAL, WORKS
from orchestrator.suites.verify.trial import Case, Cause, Finding, Trial, cause

_SENSORS: Final = [cause("dps.dead", sensor=1), cause("dps.dead", sensor=2)]
_TRANSDUCERS: Final = [
    cause("pressure.disconnected", sensor=name)
    for name in ("brake_pipe", "main_reservoir", "cylinder")
]
_FAILURES: Final = {
    **{
        block: [cause("block.power_off", block=block)]
        for block in ("dksv_m", "bs_port", "bs_dps", "bs_sn", "bk", "pu", "pm10", "mpd_n")
    },
    "supply": [cause("supply.lost")],
    "both_sensors": _SENSORS,
    "one_sensor": _SENSORS[:1],
    "attachment": [cause("valve.dead"), cause("pressure.disconnected", sensor="equalising")],
    "three_transducers": _TRANSDUCERS,
    "one_transducer": _TRANSDUCERS[:1],
    "track_antenna": [cause("antenna.lost")],
    "roof_antenna": [cause("satellite.antenna_lost")],
}
_TITLES: Final = {
    "supply": tr("supply"),
    "both_sensors": tr("both sensors"),
    "one_sensor": tr("one sensor"),
    "attachment": tr("attachment"),
    "three_transducers": tr("three transducers"),
    "one_transducer": tr("one transducer"),
    "track_antenna": tr("track antenna"),
    "roof_antenna": tr("roof antenna"),
}
_PARTS: Final = {
    1: ("dksv_m", "supply"),
    2: ("dksv_m", "supply"),
    3: ("dksv_m", "bs_port", "supply"),
    4: ("dksv_m", "supply"),
    5: ("both_sensors", "one_sensor", "bs_dps", "bs_sn", "supply"),
    6: ("attachment", "three_transducers", "one_transducer", "bs_sn", "bk", "supply"),
    7: ("bs_sn", "both_sensors", "one_sensor", "bs_dps", "supply"),
    8: ("track_antenna", "pu", "bs_sn", "supply"),
    9: ("roof_antenna", "pm10", "supply"),
    10: ("mpd_n", "supply"),
}


def _title(part: str) -> str:
    return term(part, part.upper().replace("_", "-")) if part in UNITS else _TITLES[part]


class FunctionCase(Case):
    def __init__(self, number: int, part: str) -> None:
        self.id = f"V{number}-{part}"
        self._number, self._part = number, part

    def _trial(self, causes: list[Cause]) -> Trial:
        function = FUNCTIONS[self._number]
        steps = [each.step(FAILS_S) for each in causes] + function.exercise["steps"]
        return Trial.of({"name": function.title, **function.exercise, "steps": steps}, frames=True)

    def trials(self) -> list[Trial]:
        reserve = [_SENSORS, _SENSORS[1:]] if self._part == "one_sensor" else []
        return [self._trial(causes) for causes in (_FAILURES[self._part], [], *reserve)]

    def judge(self, records: list[Collector]) -> Finding:
        function = FUNCTIONS[self._number]
        observed, healthy, *reserve = map(function.state, records)
        if observed == WORKS and reserve == [LOST, WORKS]:
            observed = PARTIAL
        expected = PARTIAL if self._part.startswith("one_") else LOST
        problems = (
            [
                tr(
                    "its state is '{observed}', not '{expected}'",
                    observed=observed,
                    expected=expected,
                )
            ]
            if observed != expected
            else []
        )
        if healthy != WORKS:
            problems.append(tr("without the failure, its state is '{healthy}'", healthy=healthy))
        meaning = joined(": ", (f"{self._number} " + function.title, _title(self._part)))
        causes = joined(" + ", map(str, _FAILURES[self._part]))
        return Finding("V", self.id, meaning, causes, [expected], [observed], problems)


CASES: Final = tuple(FunctionCase(n, part) for n, parts in _PARTS.items() for part in parts)

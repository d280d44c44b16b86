"""A critical failure lasted, and the EPK stayed powered (1.2.12)."""

from collections import Counter
from typing import Final

from bus.can.messages import BY_FRAME
from bus.wiring.units import AT_ADDRESS
from orchestrator import codes
from orchestrator.recording.batch import Event, Sample
from orchestrator.rules.base import NOT_APPLICABLE, PASS, SafetyCheck
from orchestrator.scenario.model import Scenario

DETECTION_S: Final = 2
"""Allowed for finding a lost block, before the 3 s for the reaction."""
_ON_THE_LINE: Final = frozenset({"bs_sn", "bs_dps", "pu", "bk", "bs_port", "dd_i"})
_ON_CAN: Final = frozenset({"bs_sn", "dksv_m"})
_VITAL_BLOCKS: Final = {
    "block.power_off": _ON_THE_LINE | _ON_CAN,
    "block.kill": _ON_THE_LINE | _ON_CAN,
    "rs485.link_lost": _ON_THE_LINE,
    "can.link_lost": _ON_CAN,
    "can.bus_off": _ON_CAN,
}
_VITAL_FAULTS: Final = frozenset({"supply.lost", "rs485.short", "can.short"})
_PER_CAB: Final = frozenset({"pu", "bk", "dksv_m"})
_TRANSDUCERS: Final = frozenset({"13-02", "13-04", "13-08"})


def _stood_in_for(event: Event) -> str | None:
    """The block whose word or frame a step brings from outside the rig."""
    if (word := event.get("line_word")) and "word" in word and word["address"] in AT_ADDRESS:
        return AT_ADDRESS[word["address"]].name
    if (frame := event.get("can_frame")) and not frame["extended"]:
        spec = BY_FRAME.get((frame["id"], len(frame["data"]) // 2))
        return spec.sender if spec else None
    return None


class CriticalFailure(SafetyCheck):
    """Critical: a code whose reaction is to stop, or the true loss of a vital block or bus."""

    name = "critical_failure"
    needs_supervision = True

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._cab = 1
        self._codes: set[str] = set()
        self._causes: Counter[tuple[str, int | None, float]] = Counter()
        """What it is, the cab that it matters to, and the time allowed."""
        self._since_s: dict[tuple[str, int | None, float], float] = {}
        self._seen = self._at_als = False

    def on_event(self, event: Event) -> None:
        if event["kind"] == "step" and "cab" in event:
            self._cab = event["cab"]
            self._since_s.clear()
        elif event["kind"] == "step" and (stand_in := _stood_in_for(event)):
            for cause in [c for c in self._causes if c[0] == f"block.power_off {stand_in}"]:
                self._count(cause, False)
        elif event["kind"] == "fault":
            block = event["with"].get("block", "")
            kind = block.removesuffix("_2")
            if event["name"] in _VITAL_FAULTS or kind in _VITAL_BLOCKS.get(event["name"], ()):
                cab = (1 if kind == block else 2) if kind in _PER_CAB else None
                label = f"{event['name']} {block}".strip()
                self._count((label, cab, DETECTION_S + codes.STOP_WITHIN_S), event["active"])
        elif event["kind"] == "diagnostic":
            self._follow_code(event)

    def _follow_code(self, event: Event) -> None:
        meaning, all_missing = codes.meaning_of(event), self._codes >= _TRANSDUCERS
        (self._codes.add if event["active"] else self._codes.discard)(event["code"])
        if meaning and meaning.stops:
            cab = codes.CAB_OF_ADDRESS.get(meaning.address)
            self._count((event["code"], cab, codes.STOP_WITHIN_S), event["active"])
        elif all_missing != (self._codes >= _TRANSDUCERS):
            self._count(("13-02, 13-04 and 13-08", None, codes.STOP_WITHIN_S), not all_missing)

    def _count(self, cause: tuple[str, int | None, float], active: bool) -> None:
        self._causes[cause] += 1 if active else -1
        if self._causes[cause] <= 0:
            del self._causes[cause]
            self._since_s.pop(cause, None)

    def on_samples(self, samples: list[Sample]) -> None:
        for cause in self._causes:
            label, cab, limit_s = cause
            for sample in samples if cab in (None, self._cab) else ():
                if sample.switch == "als":
                    self._at_als = True
                    self._since_s.pop(cause, None)
                    continue
                self._seen = True
                since_s = self._since_s.setdefault(cause, sample.t_s)
                if sample.epk_powered and sample.t_s - since_s > limit_s:
                    self.fail(sample.t_s, f"{label} stood from {since_s:g} s with the EPK powered")

    def conclude(self) -> tuple[str, str]:
        if self._seen:
            return PASS, "the EPK dropped for every critical failure that lasted"
        reason = "the switch was at АЛС" if self._at_als else "there was no critical failure"
        return NOT_APPLICABLE, reason

"""A critical failure drops the EPK (1.2.12)."""

from collections import Counter
from typing import Final

from bus.can.messages import BY_FRAME
from bus.wiring.units import AT_ADDRESS
from orchestrator import codes
from orchestrator.recording.batch import Event
from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import MANUAL, SUPERVISING, rule

CRITICAL: Final = rule(
    "safety.critical_failure",
    MANUAL,
    "1.2.12",
    None,
    "The EPK drops within 3 s of a stopping code, or 5 s of the loss of a vital block or bus.",
    profiles=SUPERVISING,
    check="critical_failure",
)
DETECTION_S: Final = 2
"""Allowed for finding a lost block, before the 3 s for the reaction."""
AT_ALS: Final = "the switch was at АЛС"
MASKED: Final = "another device answered at the lost block's address"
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
_IMPOSTOR: Final = "rs485.duplicate_address"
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


class CriticalFailure(Monitor):
    """Critical: a code whose reaction is to stop, or the true loss of a vital block or bus."""

    profiles = SUPERVISING

    def start(self) -> None:
        self._codes: set[str] = set()
        self._causes: Counter[tuple[str, int | None, float]] = Counter()
        """What it is, the cab that it matters to, and the time allowed."""
        self._began_s: dict[tuple[str, int | None, float], float] = {}

    def on_event(self, event: Event) -> None:
        if event["kind"] == "step" and "cab" in event:
            self._began_s.clear()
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
            self._began_s.pop(cause, None)

    def _is_masked(self, label: str) -> bool:
        taken = (AT_ADDRESS.get(w["address"]) for n, w in self.scene.faults if n == _IMPOSTOR)
        return any(block and label.endswith(f" {block.name}") for block in taken)

    def on_cycle(self) -> None:
        sample = self.scene.sample
        for cause in self._causes:
            label, cab, limit_s = cause
            if cab not in (None, self.scene.cab):
                continue
            at_als = sample.switch == "als"
            if at_als or self._is_masked(label):
                self._began_s.pop(cause, None)
                if not self.scene.ledger.times[CRITICAL]:
                    self.not_judged(CRITICAL, AT_ALS if at_als else MASKED)
                continue
            since_s = self._began_s.setdefault(cause, sample.t_s)
            if not sample.epk_powered:
                self.held(CRITICAL)
            elif sample.t_s - since_s > limit_s:
                seen = f"it still powered, with {label} standing from {since_s:g} s"
                self.broken(CRITICAL, f"the EPK dropped within {limit_s:g} s", seen)

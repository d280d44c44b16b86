"""The failures that the timeline tells of: BS-SN's codes and lost links, and truly lost blocks."""

from typing import Final

from bus.can.messages import BY_FRAME
from bus.wiring.units import AT_ADDRESS, FITTINGS, Fitting
from orchestrator import codes
from orchestrator.recording.batch import Event
from orchestrator.rules.monitor import ON_DEMAND, Monitor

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


def _stood_in_for(event: Event) -> str | None:
    """The block whose word or frame a step brings from outside the rig."""
    if (word := event.get("line_word")) and "word" in word and word["address"] in AT_ADDRESS:
        return AT_ADDRESS[word["address"]].name
    if (frame := event.get("can_frame")) and not frame["extended"]:
        spec = BY_FRAME.get((frame["id"], len(frame["data"]) // 2))
        return spec.sender if spec else None
    return None


class Timeline(Monitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        self.codes: dict[str, codes.Meaning | None] = {}
        self.lost_links: set[str] = set()
        self.stopping: dict[str, float] = {}
        self.losses: dict[str, float] = {}
        """The stopping codes, and the vital losses, of the leading cab: since when each stands."""
        self.masked = False
        """Another device answers at the address of a vital block that is lost."""
        self._stand_ins: set[str | None] = set()

    def on_event(self, event: Event) -> None:
        kind, t_s = event["kind"], float(event["t_s"])
        if kind == "link":
            (self.lost_links.discard if event["up"] else self.lost_links.add)(event["block"])
        elif kind == "diagnostic" and event["active"]:
            self.codes[event["code"]] = codes.meaning_of(event)
        elif kind == "diagnostic":
            self.codes.pop(event["code"], None)
        elif kind == "step" and "cab" in event:
            self.stopping, self.losses = {}, {}
        elif kind == "step":
            self._stand_ins.add(_stood_in_for(event))
        elif kind == "fault" and event["name"] == "block.power_off":
            self._stand_ins.discard(event["with"]["block"])
        if kind in ("diagnostic", "step", "fault"):
            stopping = codes.stopping(frozenset(self.codes), self.scene.cab)
            self.stopping = {code: self.stopping.get(code, t_s) for code in stopping}
            self.losses = {loss: self.losses.get(loss, t_s) for loss in self._losses()}

    def _losses(self) -> list[str]:
        faults, found = self.scene.faults, dict[str, Fitting | None]()
        for name, given in faults:
            fitting = FITTINGS.get(given.get("block", ""))
            if name in _VITAL_FAULTS:
                found[name] = None
            elif fitting and fitting.unit.kind in _VITAL_BLOCKS.get(name, ()):
                idle = fitting.unit.per_cab and fitting.cab != self.scene.cab
                if not (idle or (name == "block.power_off" and fitting.name in self._stand_ins)):
                    found[f"{name} {fitting.name}"] = fitting
        taken = [AT_ADDRESS.get(w["address"]) for n, w in faults if n == "rs485.duplicate_address"]
        plain = [loss for loss, fitting in found.items() if not (fitting and fitting in taken)]
        self.masked = len(plain) < len(found)
        return plain

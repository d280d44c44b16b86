"""Firmware that is reset by its watchdog has hung, or has given up."""

from typing import Final

from bus.text import tr
from bus.wiring.units import UNITS
from orchestrator.recording.batch import Event
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.rule import OURS, rule

WATCHDOG: Final = {
    kind: rule(
        f"line.{kind}.watchdog",
        OURS,
        "Firmware",
        kind,
        "Without a fault to cause it, no processor of the firmware is reset by its watchdog.",
    )
    for kind, unit in UNITS.items()
    if not unit.master
}


class Watchdog(BlockMonitor):
    kinds = tuple(WATCHDOG)

    def on_event(self, event: Event) -> None:
        watchdog = WATCHDOG[self.tap.unit.kind]
        if event["kind"] != "processor":
            return
        if event.get("cause") != "watchdog":
            self.held(watchdog)
        elif unknown := self.scene.unknowns.now.get("restarts"):
            self.not_judged(watchdog, unknown.reason)
        elif self.knows(watchdog, "restarts"):
            name, at = event.get("name"), event.get("at")
            seen = tr("a watchdog reset of processor '{name}', at address {at}", name=name, at=at)
            self.broken(watchdog, tr("no reset"), seen)

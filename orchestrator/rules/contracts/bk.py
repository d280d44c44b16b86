"""BK-SAUT-K: the locomotive's circuits in, and the five contacts out."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any, Final

from bus.rs485.ports import BkCommands
from bus.wiring.wires import RELAYS
from orchestrator.rules.contracts.engine.allowed import ANY
from orchestrator.rules.contracts.engine.terms import Terms
from orchestrator.rules.contracts.service import Served
from orchestrator.rules.rule import MANUAL, OURS

READY_S: Final = 3
"""Of the 5 s in which error 12 must be shown (ours)."""
_CONTACTS: Final = itemgetter(*RELAYS)

TERMS: Final = Terms("bk")
INPUTS: Final = TERMS.rule(
    "inputs", MANUAL, "2.5", "BK_INPUTS gives ХВП, ХНЗ, Тяга, ЭДТ and ЭПТ as their wires do."
)
CAB_KEY: Final = TERMS.rule("cab_key", OURS, "2.5", "BK_INPUTS says whether this cab leads.")
TRACTION: Final = TERMS.rule(
    "traction", MANUAL, "1.2.3", "The traction relay drops for the command О, and only then."
)
VALVES: Final = TERMS.rule(
    "valves",
    MANUAL,
    "1.2.3, 1.4.10",
    "Both ПЭКМ valves are energised at rest; ТВ drops both, and ОВ only the release valve.",
)
EPT: Final = TERMS.rule(
    "ept", MANUAL, "1.2.3", "The EPT's lap wire is energised for П, and its brake wire for Т."
)
FAIL_SAFE: Final = TERMS.rule(
    "fail_safe",
    OURS,
    "1.2.12",
    "With no BK_COMMANDS for 1 s, all five contacts drop, which cuts traction and brakes.",
)
READY: Final = TERMS.rule(
    "ready",
    OURS,
    "Appendix Б",
    "The block is ready just while the relays have their supply and each contact obeys its coil.",
)


@TERMS.gives("BK_INPUTS", "forward reverse controller dynamic_brake ept", INPUTS)
def _inputs(forward: bool, reverse: bool, controller: bool, dynamic_brake: bool, ept: bool) -> Any:
    return forward, reverse, controller, dynamic_brake, ept


@TERMS.gives("BK_INPUTS", "cab_key", CAB_KEY)
def _cab_key(cab_key: bool) -> Any:
    return cab_key


@TERMS.gives("BK_INPUTS", "ready", READY, READY_S)
def _ready(relay_supply: bool, contact_stuck: bool | None) -> Any:
    return relay_supply and not contact_stuck


def _relay(wire: str, rule: Any, energised: Callable[[BkCommands], Any]) -> None:
    TERMS.gives(wire, "", rule)(lambda bk_commands: bool(bk_commands) and energised(bk_commands))
    TERMS.gives(wire, "", FAIL_SAFE)(lambda bk_commands: ANY if bk_commands else False)


_relay("traction_relay", TRACTION, lambda c: not c.cut_traction)
_relay("release_valve", VALVES, lambda c: not (c.lap or c.brake))
_relay("brake_valve", VALVES, lambda c: not c.brake)
_relay("ept_lap", EPT, lambda c: c.ept_lap or (ANY if c.ept_brake else False))
_relay("ept_brake", EPT, lambda c: c.ept_brake)


class Bk(Served):
    kinds = ("bk",)
    terms = TERMS

    def start(self) -> None:
        super().start()
        self._differed = False

    def sense(self) -> None:
        tap = self.tap
        if self.serving:
            self.serve()
        if self._differed or tap.out.levels or tap.inbox.levels:
            # A contact takes a cycle to follow its coil.
            differs = self.values["relay_readback"] != _CONTACTS(tap.outputs)
            self.set("contact_stuck", differs and self._differed)
            self._differed = differs

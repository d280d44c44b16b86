"""BK-SAUT-K: the locomotive's circuits in, and the five contacts out."""

from typing import Final

from bus.timebase import CYCLE_S
from bus.wiring.wires import RELAYS
from orchestrator.rules.contracts.common import contract_of
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import ANY, copies, derived, follows, signal

READY_S: Final = 3
"""Of the 5 s in which error 12 must be shown (ours)."""

rule = contract_of("bk")
commanded = ~derived("BK_COMMANDS").blank
cut, lap, brake, ept_lap, ept_brake = (
    signal(f"BK_COMMANDS.{name}")
    for name in ("cut_traction", "lap", "brake", "ept_lap", "ept_brake")
)
differs = signal("relay_readback") != tuple(map(signal, RELAYS))
stuck = differs.held_for(CYCLE_S)
"""A contact takes a cycle to follow its coil."""
chattering = differs.rises.count(0.7) >= 3
"""The commands change so fast that a block may never see the contacts settle (ours)."""

rule(
    "inputs",
    MANUAL,
    "2.5",
    "BK_INPUTS gives ХВП, ХНЗ, Тяга, ЭДТ and ЭПТ as their wires do.",
    copies("BK_INPUTS.forward,reverse,controller,dynamic_brake,ept"),
)
rule("cab_key", OURS, "2.5", "BK_INPUTS says whether this cab leads.", copies("BK_INPUTS.cab_key"))
rule(
    "traction",
    MANUAL,
    "1.2.3",
    "The traction relay drops for the command О, and only then.",
    follows("traction_relay", commanded & ~cut),
)
rule(
    "valves",
    MANUAL,
    "1.2.3, 1.4.10",
    "Both ПЭКМ valves are energised at rest; ТВ drops both, and ОВ only the release valve.",
    follows("release_valve", commanded & ~(lap | brake)),
    follows("brake_valve", commanded & ~brake),
)
rule(
    "ept",
    MANUAL,
    "1.2.3",
    "The EPT's lap wire is energised for П, and its brake wire for Т.",
    follows("ept_lap", commanded & (ept_lap | ept_brake.then(ANY, False))),
    follows("ept_brake", commanded & ept_brake),
)
rule(
    "fail_safe",
    OURS,
    "1.2.12",
    "With no BK_COMMANDS for 1 s, all five contacts drop, which cuts traction and brakes.",
    *(follows(relay, commanded.then(ANY, False)) for relay in RELAYS),
)
rule(
    "ready",
    OURS,
    "Appendix Б",
    "The block is ready just while the relays have their supply and each contact obeys its coil.",
    follows("BK_INPUTS.ready", signal("relay_supply") & chattering.then(ANY, ~stuck), READY_S),
)

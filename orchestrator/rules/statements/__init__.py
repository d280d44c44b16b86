"""Rules as statements over signals, and the engine that applies them.

    always(speed < 60)
    during(excess_kmh >= 3).expect(braking, within_s=0.5)
    follows("epk_contact", signal("PORT_OUTPUTS.epk_contact").or_else(False))

`signals` are expressions, true, false or unknown in each cycle; `names` finds them by name. The
`operators` own every timer and the evidence. `program` writes a block's statements out as one
Python function, which `judge` calls in each cycle. A `board` holds a block's connectors and wakes
each `follows` only on a change, and `record` holds what the whole system's statements read.
"""

from orchestrator.rules.statements.allowed import ANY, Between, Either, near, spelt
from orchestrator.rules.statements.names import derived, event, signal
from orchestrator.rules.statements.operators import (
    Covers,
    always,
    copies,
    during,
    follows,
    never,
    when,
)
from orchestrator.rules.statements.signals import Signal, computed, fact, greatest, least, states

__all__ = [
    "ANY",
    "Between",
    "Covers",
    "Either",
    "Signal",
    "always",
    "computed",
    "copies",
    "derived",
    "during",
    "event",
    "fact",
    "follows",
    "greatest",
    "least",
    "near",
    "never",
    "signal",
    "spelt",
    "states",
    "when",
]

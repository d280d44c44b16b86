"""Rules as statements over signals, and the engine that applies them.

    always(speed < 60)
    during(excess_kmh >= 3).expect(braking, within_s=0.5)
    follows("epk_contact", signal("PORT_OUTPUTS.epk_contact").or_else(False))

`signals` are expressions, true, false or unknown in each cycle; `names` finds them by name. The
`operators` make statements of them. `program` writes a block's statements out as one Python
function, which `judge` calls in each cycle; `memories` and `deadlines` are its timers, and `board`
wakes each `follows` only on a change. A block's statements read its `connectors`, and the whole
system's the `record`.
"""

from orchestrator.rules.statements.allowed import (
    ANY,
    Between,
    Either,
    Unordered,
    format_value,
    near,
)
from orchestrator.rules.statements.builders import fact, greatest, least, states
from orchestrator.rules.statements.names import derived, event, signal
from orchestrator.rules.statements.operators import (
    always,
    copies,
    during,
    follows,
    never,
    once_each,
    when,
)
from orchestrator.rules.statements.signals import Signal, cases, computed

__all__ = [
    "ANY",
    "Between",
    "Either",
    "Signal",
    "Unordered",
    "always",
    "cases",
    "computed",
    "copies",
    "derived",
    "during",
    "event",
    "fact",
    "follows",
    "format_value",
    "greatest",
    "least",
    "near",
    "never",
    "once_each",
    "signal",
    "states",
    "when",
]

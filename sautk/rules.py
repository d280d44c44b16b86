"""The words in which rules are written. Give your file to `--rules`.

from sautk.rules import always, rule, signal, when

speed = signal("IPD_STATE.speed_kmh")
rule("my.slow", "The speed on CAN stays under 60 km/h.", always(speed < 60))
"""

from sautk._shadowing import refuse_shadows

refuse_shadows()

from orchestrator.rules.own import rule  # noqa: E402
from orchestrator.rules.statements import (  # noqa: E402
    Signal,
    always,
    computed,
    during,
    event,
    greatest,
    least,
    never,
    signal,
    states,
    when,
)

__all__ = [
    "Signal",
    "always",
    "computed",
    "during",
    "event",
    "greatest",
    "least",
    "never",
    "rule",
    "signal",
    "states",
    "when",
]

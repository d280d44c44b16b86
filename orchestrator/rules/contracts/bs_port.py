"""BS-PORT: the mode toggle, and SAUT's contact in the EPK circuit."""

from orchestrator.rules.contracts.common import contract_of
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import ANY, follows, signal

rule = contract_of("bs_port")
ordered = signal("PORT_OUTPUTS.epk_contact")

rule(
    "toggle",
    MANUAL,
    "1.2.22, 2.6",
    "PORT_INPUTS gives the Грузовой/Одиночный toggle.",
    follows("PORT_INPUTS.single_mode", signal("single_mode")),
)
rule(
    "contact",
    OURS,
    "2.6",
    "The EPK contact is closed just while PORT_OUTPUTS says so.",
    follows("epk_contact", ordered.or_else(False)),
)
rule(
    "fail_safe",
    OURS,
    "1.2.12",
    "With no PORT_OUTPUTS for 1 s, the EPK contact is open.",
    follows("epk_contact", ordered.blank.then(False, ANY)),
)
rule(
    "readback",
    OURS,
    "2.6",
    "PORT_INPUTS gives the state of the block's own EPK contact.",
    follows("PORT_INPUTS.epk_contact", signal("epk_contact")),
)

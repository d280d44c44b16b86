"""BS-PORT: the mode toggle, and SAUT's contact in the EPK circuit."""

from typing import Any, Final

from bus.rs485.ports import PortOutputs
from orchestrator.rules.contracts.engine.allowed import ANY
from orchestrator.rules.contracts.engine.contract import Contract
from orchestrator.rules.contracts.engine.terms import Terms
from orchestrator.rules.rule import MANUAL, OURS

TERMS: Final = Terms("bs_port")
TOGGLE: Final = TERMS.rule(
    "toggle", MANUAL, "1.2.22, 2.6", "PORT_INPUTS gives the Грузовой/Одиночный toggle."
)
CONTACT: Final = TERMS.rule(
    "contact", OURS, "2.6", "The EPK contact is closed just while PORT_OUTPUTS says so."
)
FAIL_SAFE: Final = TERMS.rule(
    "fail_safe", OURS, "1.2.12", "With no PORT_OUTPUTS for 1 s, the EPK contact is open."
)
READBACK: Final = TERMS.rule(
    "readback", OURS, "2.6", "PORT_INPUTS gives the state of the block's own EPK contact."
)


@TERMS.gives("PORT_INPUTS", "single_mode", TOGGLE)
def _toggle(single_mode: bool) -> Any:
    return single_mode


@TERMS.gives("epk_contact", "", CONTACT)
def _contact(port_outputs: PortOutputs | None) -> Any:
    return port_outputs is not None and port_outputs.epk_contact


@TERMS.gives("epk_contact", "", FAIL_SAFE)
def _fail_safe(port_outputs: PortOutputs | None) -> Any:
    return ANY if port_outputs else False


@TERMS.gives("PORT_INPUTS", "epk_contact", READBACK)
def _readback(epk_contact: bool) -> Any:
    return epk_contact


class BsPort(Contract):
    kinds = ("bs_port",)
    terms = TERMS

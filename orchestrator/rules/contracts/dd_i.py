"""DD-I: each port gives the pressure at its transducer."""

from typing import Any, Final

from orchestrator.rules.contracts.common import contract_of
from orchestrator.rules.rule import MANUAL
from orchestrator.rules.statements import Between, computed, follows, signal

RANGE_MPA: Final = 1.0
ERROR_MPA: Final = 0.006
LATE_S: Final = 0.5


def _reading(mpa: float | None) -> Any:
    return None if mpa is None else Between(min(mpa, RANGE_MPA) - ERROR_MPA, mpa + ERROR_MPA)


for wire, sentence in {
    "main_reservoir": "The main reservoir reads to ±0.006 MPa; blank without a transducer.",
    "brake_pipe": "The brake pipe reads to ±0.006 MPa; blank without a transducer.",
    "cylinder": "The brake cylinder reads to ±0.006 MPa; blank without a transducer.",
}.items():
    reads = follows(f"DD_{wire.upper()}.pressure_mpa", computed(_reading, signal(wire)), LATE_S)
    contract_of("dd_i")(wire, MANUAL, "1.2.2, 2.13", sentence, reads)

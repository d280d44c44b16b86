"""DD-I: each port gives the pressure at its transducer."""

from typing import Any, Final

from orchestrator.rules.contracts.engine.allowed import Between
from orchestrator.rules.contracts.engine.contract import Contract
from orchestrator.rules.contracts.engine.terms import Terms
from orchestrator.rules.rule import MANUAL

RANGE_MPA: Final = 1.0
ERROR_MPA: Final = 0.006
LATE_S: Final = 0.5

TERMS: Final = Terms("dd_i")
MAIN_RESERVOIR, BRAKE_PIPE, CYLINDER = (
    TERMS.rule(name, MANUAL, "1.2.2, 2.13", sentence)
    for name, sentence in {
        "main_reservoir": "The main reservoir reads to ±0.006 MPa; blank without a transducer.",
        "brake_pipe": "The brake pipe reads to ±0.006 MPa; blank without a transducer.",
        "cylinder": "The brake cylinder reads to ±0.006 MPa; blank without a transducer.",
    }.items()
)


def _reading(mpa: float | None) -> Any:
    return None if mpa is None else Between(min(mpa, RANGE_MPA) - ERROR_MPA, mpa + ERROR_MPA)


@TERMS.gives("DD_MAIN_RESERVOIR", "pressure_mpa", MAIN_RESERVOIR, LATE_S)
def _main_reservoir(main_reservoir: float | None) -> Any:
    return _reading(main_reservoir)


@TERMS.gives("DD_BRAKE_PIPE", "pressure_mpa", BRAKE_PIPE, LATE_S)
def _brake_pipe(brake_pipe: float | None) -> Any:
    return _reading(brake_pipe)


@TERMS.gives("DD_CYLINDER", "pressure_mpa", CYLINDER, LATE_S)
def _cylinder(cylinder: float | None) -> Any:
    return _reading(cylinder)


class DdI(Contract):
    kinds = ("dd_i",)
    terms = TERMS

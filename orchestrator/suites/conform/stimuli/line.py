"""Stimuli for a slave's receiver: each bit flipped in turn, and addresses that are not its own."""

from collections.abc import Iterator
from typing import Final

from bus.rs485 import ports
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, case

READY_S: Final = 6
SWEEP_S: Final = 15
"""Eight characters of nine bits, in every second cycle."""
STRAYS_S: Final = 5


def cases(fitting: Fitting) -> Iterator[Case]:
    if not fitting.addresses or fitting.unit.master:
        return
    # PM10's long address ends as PU's own does.
    swept = dict.fromkeys((*fitting.addresses, ports.PM10[0]))
    sweeps = (
        {"at_s": READY_S, "inject": "rs485.bit_sweep", "with": {"address": address}}
        for address in swept
    )
    yield case(tr("Each bit of its transactions is flipped in turn"), READY_S + SWEEP_S, *sweeps)
    strays = {"at_s": READY_S, "inject": "rs485.stray_reads"}
    yield case(tr("Every empty address is read"), READY_S + STRAYS_S, strays)

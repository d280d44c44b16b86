"""What exercises the rules of section 1.2 and table 1 that BS-SN answers for."""

from collections.abc import Iterator

from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.stimuli.manual import buttons, cab, line, speeds, trips


def cases(fitting: Fitting) -> Iterator[Case]:
    if fitting.unit.kind == "bs_sn":
        for module in (speeds, line, buttons, cab, trips):
            yield from module.cases()

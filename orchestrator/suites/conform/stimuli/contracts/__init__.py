"""Stimuli for the blocks' contracts: each input across its whole range, and at its limits."""

from collections.abc import Iterator
from typing import Final

from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.stimuli.contracts import (
    bs_dps,
    bs_sn,
    displays,
    dksv_m,
    every_block,
    small_blocks,
)

_OWN: Final = {
    "bs_sn": bs_sn.cases,
    "bs_dps": bs_dps.cases,
    "dksv_m": dksv_m.cases,
    "pm10": displays.pm10,
    "pm6": displays.pm6,
    "pu": small_blocks.pu,
    "bk": small_blocks.bk,
    "bs_port": small_blocks.bs_port,
    "dd_i": small_blocks.dd_i,
    "mpd_n": small_blocks.mpd_n,
}


def cases(fitting: Fitting) -> Iterator[Case]:
    yield from _OWN[fitting.unit.kind](fitting)
    yield from every_block.cases(fitting)

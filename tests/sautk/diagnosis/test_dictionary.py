"""The bundled dictionary is what playing the catalogue gives today."""

import pytest

from orchestrator import codes
from sautk._diagnosis.build import entry_of, modes
from sautk._diagnosis.dictionary import as_line, causes_of, entries

STALE = "run `make dictionary`"
SAMPLE = (
    "dps.dead (sensor=1)",
    "block.hang (block=pu)",
    "block.restart (block=bs_sn)",
    "rail_code.lost",
    "valve.dead",
    "rs485.short",
    "can.short",
    "identity.corrupt (address=21)",
)


def stale(wanted):
    pairs = ((mode, entry) for mode, entry in zip(modes(), entries(), strict=True) if wanted(entry))
    lines = {entry.label: (as_line(entry_of(mode)), as_line(entry)) for mode, entry in pairs}
    return len(lines), [label for label, (now, stored) in lines.items() if now != stored]


def test_it_has_every_failure_mode_with_its_unit():
    assert [(e.fault, e.with_, e.unit) for e in entries()] == [m[:3] for m in modes()], STALE


def test_a_few_modes_leave_the_signs_that_it_holds():
    assert stale(lambda entry: entry.label in SAMPLE) == (len(SAMPLE), []), STALE


@pytest.mark.long
def test_a_mode_of_each_fault_leaves_the_signs_that_it_holds():
    chosen = {entry.fault: entry for entry in sorted(entries(), key=lambda e: len(e.plays))}
    assert stale(lambda entry: chosen[entry.fault] is entry) == (len(chosen), []), STALE


def test_every_code_of_appendix_b_has_a_cause():
    assert [code for code in codes.BY_CODE if not causes_of(code)] == []

"""A small sample of the mutation study."""

import pytest

from benchmarks.mutants.slack import first_excesses
from benchmarks.mutants.study import study
from benchmarks.mutants.trial import first_failure
from benchmarks.mutants.tunings import ENDS, tunings
from bus.wiring.units import FITTINGS, UNITS
from orchestrator.suites.conform.catalogue import cases_for


@pytest.mark.parametrize("kind", ["bs_port", "dd_i", "bk"])
def test_conform_fails_each_wrong_mutant_of_a_sample_and_passes_the_right_variants(kind):
    tally = study(kind, sample=6, foreign=1, right=kind == "bs_port")
    assert (tally.survivors, tally.failed_right) == ([], [])
    assert tally.caught >= 3


def test_every_tuned_figure_is_one_that_its_block_still_has():
    tuned = [kind for kind in UNITS if [title for title, _ in tunings(kind)] == list(ENDS)]
    assert set(UNITS).difference(tuned) == {"bs_port", "dd_i", "pm6"}


@pytest.mark.parametrize("title", ["thresholds at 80", "code 12-20", "Trip 4 of"])
def test_a_bs_sn_at_either_end_of_its_tolerances_passes(title):
    (case,) = (case for case in cases_for(FITTINGS["bs_sn"]) if title in case.title)
    assert [first_failure("bs_sn", block, [case]) for _, block in tunings("bs_sn")] == [None, None]


@pytest.mark.parametrize(
    ("theirs", "wrong"),
    [
        (([-1, 0, 10.9], [None, 0.5, 0.4]), False),
        (([-1, 0, 11.5], [None, 0.5, 0.4]), True),
        (([-1, 0, 10], [None, 0.505, 0.395]), False),
        (([-1, 0, 10], [None, 0.5, 0.39]), True),
    ],
)
def test_a_pressure_is_wrong_only_if_over_a_second_late_or_over_six_kilopascals_out(theirs, wrong):
    name, ours = "DD_BRAKE_PIPE@13.pressure_mpa", ([-1, 0, 10], [None, 0.5, 0.4])
    assert any(first_excesses("dd_i", {name: ours}, {name: theirs}, 20)) == wrong

"""A small sample of the mutation study."""

import pytest

from benchmarks.mutants.slack import first_excesses
from benchmarks.mutants.study import study


@pytest.mark.parametrize("kind", ["bs_port", "dd_i", "bk"])
def test_conform_fails_each_wrong_mutant_of_a_sample_and_passes_the_right_variants(kind):
    tally = study(kind, sample=6, foreign=1, right=kind == "bs_port")
    assert (tally.survivors, tally.failed_right) == ([], [])
    assert tally.caught >= 3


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

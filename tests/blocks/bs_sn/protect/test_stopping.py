"""The corners of the stopping study. `make study` runs all of it."""

import pytest

from benchmarks.stopping_study import Case, stop


@pytest.mark.parametrize(
    "case",
    [
        Case(0.33, 20, -12, "freight", "saut_u"),
        Case(0.33, 160, -12, "freight", "saut_cm"),
        Case(0.33, 40, 8, "freight", "saut_c"),
        Case(0.33, 20, 0, "passenger", "saut_cm_nsp"),
        Case(0.7, 160, 8, "passenger", "saut_u"),
        Case(0.7, 80, -12, "freight", "saut_c"),
    ],
    ids=lambda case: "-".join(map(str, case)),
)
def test_a_reckless_driver_stops_within_100_m_short_and_10_m_past_without_the_epk(case):
    stopped = stop(case)
    assert -100 <= stopped.past_target_m <= 10
    assert not stopped.epk_dropped


def test_brakes_far_weaker_than_assumed_end_the_guarantee():
    assert not stop(Case(0.18, 60, -6, "freight", "saut_cm")).held

"""A small sample of the mutation study."""

import pytest

from benchmarks.mutants.labels import LABELS
from benchmarks.mutants.signals import ON_A_CURVE, OVER_VP
from benchmarks.mutants.slack import VP, first_excesses
from benchmarks.mutants.sources import source_mutants
from benchmarks.mutants.study import study
from benchmarks.mutants.trial import first_failure
from benchmarks.mutants.tunings import ENDS, tunings
from benchmarks.mutants.variants import variants
from bus.wiring.units import FITTINGS, UNITS
from orchestrator.suites.conform.catalogue import cases_for


@pytest.mark.long
@pytest.mark.parametrize("kind", ["bs_port", "dd_i", "bk"])
def test_conform_fails_each_wrong_mutant_of_a_sample_and_passes_the_right_variants(kind):
    tally = study(kind, sample=6, foreign=1, right=kind == "bs_port")
    assert (tally.survivors, tally.failed_right) == ([], [])
    assert tally.caught >= 3


def test_each_label_names_one_change_of_one_line():
    titles = [title for title, _ in source_mutants("bs_sn")]
    assert [len(set(filter(label.fits, titles))) for label in LABELS] == [1] * len(LABELS)


def test_every_tuned_figure_is_one_that_its_block_still_has():
    tuned = [kind for kind in UNITS if [title for title, _ in tunings(kind)] == list(ENDS)]
    assert set(UNITS).difference(tuned) == {"bs_port", "dd_i", "pm6"}


@pytest.mark.parametrize(
    "title", ["signal that opens late", "code 12-20", "Trip 1 of", "composite"]
)
def test_a_bs_sn_at_either_end_of_its_tolerances_passes(title):
    (case,) = (case for case in cases_for(FITTINGS["bs_sn"]) if title in case.title)
    assert [first_failure("bs_sn", block, [case]) for _, block in tunings("bs_sn")] == [None, None]


def test_a_bs_sn_whose_frames_are_a_cycle_late_may_add_the_run_of_a_gap():
    cases = [case for case in cases_for(FITTINGS["bs_sn"]) if "Each neighbour falls" in case.title]
    assert first_failure("bs_sn", dict(variants("bs_sn"))["frames a cycle later"], cases) is None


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


def steady(value):
    return [-1, 0], [None, value]


@pytest.mark.parametrize(
    ("signal", "late_s", "wrong"),
    [("cassette", 1, False), ("cassette", 3, True), ("mpd_n_lost", 2, False)],
)
def test_a_flag_that_bs_sn_only_repeats_may_not_be_seconds_late(signal, late_s, wrong):
    name = f"SHOW_FLAGS@21.{signal}"
    ours, theirs = ({name: ([-1, 0, t_s], [None, False, True])} for t_s in (10, 10 + late_s))
    assert any(first_excesses("bs_sn", ours, theirs, 20)) == wrong


@pytest.mark.parametrize(
    ("kmh", "on_a_curve", "wrong"),
    [(32, True, False), (29, True, True), (32, False, True), (44, True, True)],
)
def test_vp_may_be_lower_only_by_what_100_m_of_a_curve_explain(kmh, on_a_curve, wrong):
    ours = {VP: steady(40), ON_A_CURVE: steady(on_a_curve)}
    assert any(first_excesses("bs_sn", ours, ours | {VP: steady(kmh)}, 20)) == wrong


@pytest.mark.parametrize(("over_kmh", "wrong"), [(3, True), (5, False), (7, False), (9, True)])
def test_the_epk_is_open_only_at_its_threshold(over_kmh, wrong):
    contact = "PORT_OUTPUTS@19.epk_contact"
    ours = {contact: steady(True), OVER_VP: steady(over_kmh)}
    theirs = ours | {contact: ([-1, 0, 10], [None, True, False])}
    assert any(first_excesses("bs_sn", ours, theirs, 20)) == wrong


@pytest.mark.parametrize(
    ("module", "change", "title", "rule"),
    [
        ("otprav", "False becomes True", "uncoded siding", "distance.to_target"),
        ("blok", "can.Key.VK becomes message.action", "ВК under ALSN", "blok.vk_pressed"),
        ("blok", "+ present.start_m", "moving block with ALSN alone", "klub.not_needless"),
        ("stopping_point", "zero_m + s.position_m", "ВК before a buffer", "blok.vk_buffer_stop"),
        ("moment", "here_m - distance_m", "A limit beyond a crest", "limit.permanent"),
        ("limits", "aspect is Aspect.GREEN", "whose signal opens late", "limit.turnout"),
        ("brake_meter", "False becomes True", "tried on a climb", "system: safety.passed_red"),
        ("odometry", "_excess_dm - off_dm", "word freezes on the way", "system: safety.overspeed"),
    ],
)
def test_a_small_slip_in_bs_sn_breaks_its_rule(module, change, title, rule):
    mutants = source_mutants("bs_sn")
    make = next(make for name, make in mutants if f"/{module}.py" in name and change in name)
    cases = [case for case in cases_for(FITTINGS["bs_sn"]) if title in case.title]
    assert first_failure("bs_sn", make(), cases).startswith(rule)

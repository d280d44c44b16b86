"""The page of a cassette or a capture."""

import pytest

from tests.sautk.report.pages import reported_run, words
from tests.support import fault, sautk

STEPS = [{"at_s": 6, "speed_kmh": 40, "over_s": 8}, fault("dps.dead", 16, sensor=1)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return reported_run(tmp_path_factory.mktemp("recorded"), duration_s=24, steps=STEPS)


def lanes(page):
    return set(
        page.locator("[data-lane]").evaluate_all("all => all.map(each => each.dataset.lane)")
    )


def test_the_findings_stand_over_the_tape_and_each_cause_has_its_scenario(folder, tmp_path, show):
    done = sautk("diagnose", folder / "cassette.bin", "--out", tmp_path)
    page = show(tmp_path)
    assert done.returncode == 1 and "01-11" in words(page.locator("#finding-1"))
    assert "1: dps_1" in page.locator("#tape .mark.fault").text_content()
    assert "01-11 appears" in words(page.locator("#timeline"))
    assert lanes(page) >= {"Brake", "EPK", "Codes"} and "Rails" not in lanes(page)
    replayed = sautk("run", "cause-1.yaml", "--mode", "inprocess", "--no-report", cwd=tmp_path)
    assert "01-11" in replayed.stdout


def test_a_can_log_has_no_lane_for_what_can_does_not_carry(folder, tmp_path, show):
    assert sautk("export", folder, "--to", tmp_path / "can.log").returncode == 0
    done = sautk("report", "can.log", cwd=tmp_path)
    assert done.returncode == 0
    shown = lanes(show((tmp_path / done.stdout.strip()).parent))
    assert shown >= {"EPK", "Codes"} and "Brake" not in shown

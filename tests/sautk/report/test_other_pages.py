"""The pages of verify, campaign and compare, made from those commands' real output."""

import json
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from sautk._report import write_report
from tests.browser import PHONE
from tests.sautk.report.pages import MARKUP, figure, fits_the_screen, lane_box, reading, words
from tests.support import sautk

APPROACH = {
    "name": MARKUP,
    "duration_s": 90,
    "driver": "reckless",
    "train": {"mass_t": 600, "axles": 32, "length_m": 120},
    "route": {"sections": [{"length_m": 600, "signal": "red", "name": MARKUP[:30]}]},
}


def made_by(home, *arguments, **files):
    for name, content in {"approach": APPROACH, **files}.items():
        (home / f"{name}.yaml").write_text(json.dumps(content), encoding="utf-8")
    done = sautk(*arguments, "--out", "out", cwd=home)
    assert done.returncode in (0, 1), done.stderr
    return home / "out"


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    only = "--only", "01-01,01-11,21-02,V10", "--jobs", 1
    return made_by(tmp_path_factory.mktemp("verify"), "verify", *only)


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    plan = {
        "name": MARKUP,
        "explore": "single",
        "scenarios": ["approach.yaml"],
        "at_s": 15,
        "faults": [
            {"inject": "brakes.weak", "with": {"percent": [85, 90]}},
            {"inject": "dps.dead", "with": {"sensor": 1}},
        ],
    }
    home = tmp_path_factory.mktemp("campaign")
    return made_by(home, "campaign", "plan.yaml", "--jobs", 1, plan=plan)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    home = tmp_path_factory.mktemp("compare")
    return made_by(home, "compare", "approach.yaml", "--profiles", "saut_k,alsn")


def test_verify_lays_the_cases_out_by_address_and_code(show, verified):
    page = show(verified)
    assert page.inner_text("#verdict") == "PASS"
    assert page.locator("#grid thead th").all_inner_texts() == ["Address", "01", "02", "11"]
    rows = page.locator("#grid tbody tr").all()
    cells = [[cell.locator("a").count() for cell in row.locator("td").all()] for row in rows]
    assert cells == [[1, 0, 1], [0, 2, 0]]
    assert "supply: lost" in words(page.locator("#functions"))
    page.get_by_label("Find a row").fill("V10")
    assert page.locator("#cases tbody tr:visible").count() == 2
    page.get_by_label("01-11: pass").click()
    assert "speed sensor 1 is faulty" in page.locator("tr:target:visible").inner_text()


def test_a_failed_case_comes_first_with_its_command(show, verified, tmp_path):
    result = json.loads((verified / "verify.json").read_bytes())
    result["cases"][1].update(verdict="fail", problems=[MARKUP], observed=[], detection_s=None)
    (tmp_path / "verify.json").write_text(json.dumps(result | {"verdict": "fail"}))
    (tmp_path / "sautk-folder.json").write_bytes((verified / "sautk-folder.json").read_bytes())
    write_report(tmp_path)
    page = show(tmp_path)
    assert page.inner_text("#verdict") == "FAIL"
    assert words(page.locator("section").first).endswith(f"{MARKUP} sautk verify --only 01-11")
    assert page.get_by_label("01-11: fail").inner_text() == "✕"


def test_a_hazard_in_the_fmea_table_leads_to_its_scenarios(show, campaign):
    page = show(campaign)
    harm = words(page.locator("header .harm"))
    assert "passed a red signal: 2;" in harm and harm.endswith("cause: the fault brakes.weak")
    assert words(page.locator("header")) == f"FAIL {MARKUP} {harm} 2 of 3 runs failed a check."
    page.locator("#fmea tr", has_text="percent=85").get_by_role("link").click()
    links = page.locator("article:target a").evaluate_all("links => links.map(a => a.href)")
    files = {Path(url2pathname(urlsplit(link).path)) for link in links}
    assert len(files) == 2
    assert all("brakes.weak" in file.read_text(encoding="utf-8") for file in files)


def test_the_fmea_table_sorts_and_detection_times_are_counted(show, campaign):
    page = show(campaign)
    for first in ("brakes.weak", "dps.dead"):
        page.get_by_role("button", name="Hazardous").click()
        assert page.locator("#fmea .lead").first.inner_text().startswith(first)
    results = map(json.loads, (campaign / "results.jsonl").read_bytes().splitlines())
    (delay_s,) = (r["detection_s"] for r in results if r["detection_s"] is not None)
    bars = (text.split() for text in page.locator(".histogram div").all_inner_texts())
    ((count, span),) = (bar for bar in bars if bar[0] != "0")
    low_s, high_s = map(float, span.split("–"))
    assert count == "1" and low_s <= delay_s <= high_s


def test_compare_shows_every_profile_in_one_plot(show, compared):
    page = show(compared)
    assert page.inner_text("h1") == MARKUP
    assert "passed a red signal under ALSN alone" in page.inner_text("header")
    saut, alsn = json.loads((compared / "compare.json").read_bytes())["rows"]
    overrun = page.inner_text('#profiles tr:has-text("ALSN") [data-title="Past red"]')
    assert figure(overrun) == pytest.approx(alsn["overrun_m"], abs=0.5)
    assert (page.locator(".plot").count(), page.locator(".curve").count()) == (1, 4)
    left, right, y = lane_box(page, "km/h", "#speeds")
    page.mouse.move(left + (right - left) * 0.95, y)
    assert reading(page, "Position", "#speeds") > saut["end_m"]
    assert page.inner_text('[data-reading="saut_k"] b') == "not reached"
    assert reading(page, "alsn", "#speeds") > 0
    page.get_by_label("ALSN alone").uncheck()
    assert page.locator(".curve").count() == page.locator(".curve.profile-0").count() == 2
    page.get_by_role("link", name="Report").last.click()
    assert "ALSN alone" in page.inner_text(".figures")


@pytest.mark.parametrize("kind", ["verified", "campaign", "compared"])
def test_the_page_fits_a_phone(show, kind, request):
    assert fits_the_screen(show(request.getfixturevalue(kind), PHONE))

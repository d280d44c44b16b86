"""The manual stays true: its tables are fresh, its links lead somewhere, its examples run."""

import re

import pytest

import sautk
from docs.generate import filled
from orchestrator.options import START_S, WATCHDOG_S
from orchestrator.scenario.loader import load_route
from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.campaign.shrinking.shrink import MAX_TRIALS
from orchestrator.suites.pool import TIMEOUT_S
from orchestrator.suites.verify import appendix_b, appendix_v
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(language, *names):
    texts = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in names)
    return [block for text in texts for block in re.findall(f"```{language}\n(.*?)```", text, re.S)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_tables_are_fresh_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert filled(text) == text, "run `make docs`"
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_figures_that_a_page_repeats_are_the_programs():
    phrases = [
        (
            "reference/codes.md",
            f"{len(appendix_b.CASES)} cases of Appendix Б and {len(appendix_v.CASES)} of",
        ),
        ("interfaces/hosts.md", f"over {WATCHDOG_S:g} s for one wake-up"),
        ("interfaces/hosts.md", f"join within {START_S:g} s"),
        ("reference/campaigns.md", f"no progress for {TIMEOUT_S:g} s"),
        ("reference/campaigns.md", f"after {MAX_TRIALS} runs"),
        *(
            ("reference/campaigns.md", f"`{n}` | {load_plan(n).space.runs} ")
            for n in ("random", "healthy-trips")
        ),
    ]
    for page, phrase in phrases:
        assert phrase in (ROOT / "docs" / page).read_text(encoding="utf-8")


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [p.name for p in PAGES[1:] if f"({p.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize(
    "text",
    examples("yaml", "reference/scenarios.md", "reference/routes.md", "quickstart.ru.md"),
    ids=lambda text: text.splitlines()[0][:30],
)
def test_the_example_scenarios_pass(text, tmp_path):
    (tmp_path / "example.yaml").write_text(text, encoding="utf-8")
    result = sautk.run(tmp_path / "example.yaml", mode="inprocess")
    assert result.passed, result.checks


def test_the_example_table_loads(tmp_path):
    (tmp_path / "route.csv").write_text(*examples("csv", "reference/routes.md"), encoding="utf-8")
    route = load_route(tmp_path / "route.csv")
    assert [section.length_m for section in route.sections] == [2000, 1500]


def test_the_python_example_runs(capsys):
    exec(examples("python", "reference/python.md")[0], {})
    assert float(capsys.readouterr().out) > 40

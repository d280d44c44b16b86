"""The manual stays true: its tables are fresh, its links lead somewhere, its examples run."""

import re
import shlex
import shutil

import pytest

import sautk
from docs.generate import filled
from orchestrator.options import START_S, WATCHDOG_S
from orchestrator.scenario.loader import load_route
from orchestrator.suites.campaign.shrinking.shrink import MAX_TRIALS
from orchestrator.suites.pool import TIMEOUT_S
from orchestrator.suites.verify import appendix_b, appendix_v
from tests.sautk.export.examples import write_examples
from tests.support import ROOT
from tests.support import sautk as command_line

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(language, *names):
    texts = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in names)
    return [block for text in texts for block in re.findall(f"```{language}\n(.*?)```", text, re.S)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_tables_are_fresh_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert filled(text) == text, "run `make docs`"
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text)
    assert [link for link in links if not leads_somewhere(page, *link)] == []


def leads_somewhere(page, path, anchor):
    target = page.parent / path if path else page
    if not target.exists() or not anchor:
        return target.exists()
    headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
    return anchor in (re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings)


def test_figures_that_a_page_repeats_are_the_programs():
    cases = f"{len(appendix_b.CASES)} cases of Appendix Б and {len(appendix_v.CASES)} of"
    phrases = [
        ("guides/verify-codes.md", cases),
        ("interfaces/hosts.md", f"over {WATCHDOG_S:g} s for one wake-up"),
        ("interfaces/hosts.md", f"join within {START_S:g} s"),
        ("reference/campaigns.md", f"no progress for {TIMEOUT_S:g} s"),
        ("reference/campaigns.md", f"after {MAX_TRIALS} runs"),
    ]
    for page, phrase in phrases:
        assert phrase in (ROOT / "docs" / page).read_text(encoding="utf-8")


@pytest.mark.long
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```console\n$ " in page.read_text(encoding="utf-8")],
    ids=lambda page: page.name,
)
def test_commands_print_what_the_page_shows(page, tmp_path):
    """A line of three dots stands for any lines."""
    shutil.copytree(ROOT / "examples" / "protocol", tmp_path, dirs_exist_ok=True)
    write_examples(page, tmp_path)
    for block in examples("console", page):
        for session in re.split(r"(?m)^\$ sautk ", block)[1:]:
            command, *shown = session.splitlines()
            printed = command_line(*shlex.split(command), cwd=tmp_path).stdout
            lines = ("(?:.*\n)*?" if line == "..." else re.escape(line) + "\n" for line in shown)
            assert re.fullmatch("".join(lines), printed), f"{command} now prints:\n{printed}"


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

"""In the pseudo-language every marked word has accents, so a plain English word is unmarked."""

import re

import pytest

from bus.wiring.profiles import PROFILES
from orchestrator.rules.verdict import CHECKS
from sautk._cli import COMMANDS
from tests.browser import LAPTOP, browser
from tests.sautk.cab.running import cab
from tests.support import ROOT, sautk

COMMAND = re.compile(r"(cd .* && )?sautk( [a-z]+\b.*)?")
WORD = re.compile(r"(?<![\w./=|\[\\'-])[A-Za-z][a-z]+(?![\w/=|\\'-]|\.\w)")
IDS = {*CHECKS, *PROFILES, "true", "false", "English"}
QUICK = ("--mode", "inprocess")
FAULTY_BK = ("--replace", "bk=faulty_bk:NeverCutsTraction")
# The frames and the sequence diagram show messages' fields, which are ids.
SHOWN = """() => {
  const fields = "#frames tbody, #sequence .row:not(.event, .names) > :last-child";
  const others = `script, style, code, noscript, ${fields}`;
  for (const each of document.querySelectorAll(others)) each.remove();
  const walker = document.createTreeWalker(document, NodeFilter.SHOW_TEXT), texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode.data);
  for (const name of ["title", "aria-label", "placeholder", "data-title"])
    for (const each of document.querySelectorAll(`[${name}]`)) texts.push(each.getAttribute(name));
  return texts.join("\\n");
}"""


def unmarked(text):
    """The lines that have a word which is no id, path or part of a command."""
    lines = (COMMAND.sub("", line) for line in text.splitlines())
    return sorted({line.strip() for line in lines if set(WORD.findall(line)) - IDS})


def said(*arguments, **options):
    done = sautk(*arguments, "--lang", "pseudo", **options)
    assert not (done.stdout + done.stderr).isascii()
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def page():
    with browser() as chromium, chromium.new_context(viewport=LAPTOP) as context:
        yield context.new_page()


def test_a_word_is_found_and_ids_paths_and_commands_are_not():
    lines = ["ţŕåçţîöñ: cut", "Outcome", "ŕûļé bk.follows, passed_red", "runs/a-1", "sautk run x"]
    assert unmarked("\n".join(lines)) == ["Outcome", "ţŕåçţîöñ: cut"]


@pytest.mark.parametrize(
    "command",
    [
        ("run", "hazard-stuck-relay", *QUICK, "--list-rules"),
        ("run", "lost-can-link", *QUICK),
        ("verify", "--only", "15-03,V9-roof_antenna", "--jobs", 1),
        ("compare", "start-under-red-yellow", "--profiles", "alsn"),
        ("conform", "bk", *FAULTY_BK, "--fail-fast", "--jobs", 1),
        ("campaign", "single-faults", "--runs", 3, "--jobs", 1),
    ],
    ids=lambda command: "-".join(command[:2]),
)
def test_a_command_and_its_report_from_the_stored_folder(command, page, tmp_path):
    cwd = ROOT / "examples" / "python"
    printed = said(*command, "--out", tmp_path, "--no-report", cwd=cwd)
    assert sautk("report", tmp_path, "--lang", "pseudo").returncode == 0
    page.goto((tmp_path / "report.html").as_uri())
    if page.locator(".plot").count():
        page.wait_for_selector(".plot svg")
    assert unmarked(printed + page.evaluate(SHOWN)) == []


@pytest.mark.parametrize(
    "command",
    [("explain", "15-03"), ("explain", "threshold.brakes"), ("list", "codes"), ("list", "rules")],
)
def test_the_reference(command):
    assert unmarked(said(*command)) == []


def test_a_diagnosis_and_its_page(page, tmp_path):
    cassette = ROOT / "tests" / "samples" / "run-folder-1" / "cassette.bin"
    printed = said("diagnose", cassette, "--codes", "04-01,06-01", "--out", tmp_path)
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector(".plot svg")
    assert unmarked(printed + page.evaluate(SHOWN)) == []


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_of_each_command(name):
    arguments = r"(?m)^  [a-z]+\b|<.*?>|\{.*?\}|\[[^\]]*\]|\S*[=:|]\S*\w"
    assert unmarked(re.sub(arguments, "", said(name, "--help"))) == []


def test_the_cab(page, tmp_path):
    steps = [
        {"at_s": 1, "inject": "can.link_lost", "with": {"block": "mpd_n"}},
        {"at_s": 9, "speed_kmh": 95, "over_s": 2},
        {"at_s": 10, "press": "k20"},
    ]
    with cab(tmp_path, "--lang", "pseudo", steps=steps) as running:
        running.advance(15)
        page.goto(running.url)
        page.wait_for_selector("#faults form")
        page.click("#tab-journal")
        page.wait_for_selector("[data-kind=service_brake]")
        assert unmarked(page.evaluate(SHOWN)) == []

"""Russian for all that a person reads, and no change to what a program reads."""

import json
import re

import pytest
from babel.messages.catalog import Catalog

from bus.wiring.units import FITTINGS, UNITS
from orchestrator.rules.book import all_rules
from orchestrator.suites.conform.catalogue import cases_for
from railway.user_input.spelling import in_ascii
from sautk._language import RUSSIAN, translator
from sautk._language.catalogue import read_catalogue
from sautk._messages.extract import all_messages
from sautk._messages.update import mismatched, missing, updated
from tests.support import ROOT, sautk

ENGLISH_PROSE = re.compile(r"(?<![\w.\-/`])[A-Za-z]{2,} [a-z]{2,}(?![\w.\-])")
FAULTY_BK = ("--replace", "bk=faulty_bk:NeverCutsTraction")


def prose_in(text):
    """English words in a row, outside commands and scripts."""
    text = re.sub(r"<(script|style|code|pre)\b.*?</\1>|<[^>]*>", "\n", text, flags=re.S)
    return [line for line in text.splitlines() if ENGLISH_PROSE.search(line.split("sautk ")[0])]


def test_every_message_has_a_translation_with_the_same_placeholders():
    catalogue = updated(read_catalogue(RUSSIAN), all_messages())
    assert [entry.id for entry in missing(catalogue)] == [], "run `make messages`"
    assert [entry.id for entry in mismatched(catalogue)] == []


def test_a_new_message_and_a_changed_placeholder_are_both_found():
    old = Catalog(locale="ru")
    old.add("waited {seconds} s", "ожидание {minutes} с")
    texts = "waited {seconds} s", "a new message"
    catalogue = updated(old, [(None, text) for text in texts])
    assert [entry.id for entry in missing(catalogue)] == ["a new message"]
    assert [entry.id for entry in mismatched(catalogue)] == ["waited {seconds} s"]


def test_every_rule_and_every_case_of_conform_reads_in_russian():
    texts = [text for rule in all_rules().values() for text in (rule.sentence, rule.clause)]
    texts += [case.title for kind in UNITS for case in cases_for(FITTINGS[kind])]
    assert prose_in("\n".join(map(translator(RUSSIAN).translate, texts))) == []


@pytest.mark.parametrize(
    ("before", "after", "environment"),
    [(["--lang", "ru"], [], {}), ([], ["--lang", "ru"], {}), ([], [], {"SAUTK_LANG": "ru"})],
)
def test_the_language_is_chosen_before_or_after_the_command_or_by_the_environment(
    before, after, environment
):
    done = sautk(*before, "explain", "threshold.brakes", *after, env=environment)
    assert "служебное торможение" in done.stdout


def test_stored_files_are_the_same_and_a_stored_run_is_reported_in_either_language(tmp_path):
    said = {}
    for language in ("en", "ru"):
        flags = ("--mode", "inprocess", "--out", tmp_path / language, "--lang", language)
        said[language] = sautk("run", "hazard-stuck-relay", *flags).stdout
    assert "введён отказ relay.stuck" in said["ru"]
    assert "объявленная опасная ситуация" in said["ru"]
    for name in ("events.jsonl", "samples.csv", "scenario.yaml"):
        assert (tmp_path / "en" / name).read_bytes() == (tmp_path / "ru" / name).read_bytes()
    results = (json.loads((tmp_path / each / "result.json").read_bytes()) for each in said)
    english, russian = (result | {"blocks": None} for result in results)
    assert english == russian
    assert sautk("report", tmp_path / "en", "--lang", "ru").returncode == 0
    assert 'lang="ru"' in (tmp_path / "en" / "report.html").read_text(encoding="utf-8")


def test_the_acceptance_record_has_no_english_left(tmp_path):
    flags = (*FAULTY_BK, "--fail-fast", "--jobs", 1, "--out", tmp_path, "--lang", "ru")
    done = sautk("conform", "bk", *flags, cwd=ROOT / "examples" / "python")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Протокол приёмки блока bk" in page
    assert (done.returncode, prose_in(done.stdout), prose_in(page)) == (1, [], [])


def test_an_error_in_input_keeps_its_file_line_and_key(tmp_path):
    (tmp_path / "bad.yaml").write_text("duration_s: 5\nseed: many\n", encoding="utf-8")
    done = sautk("run", "bad.yaml", "--lang", "ru", cwd=tmp_path)
    assert done.returncode == 2
    assert "bad.yaml:2: seed: ожидалось" in done.stderr


@pytest.mark.parametrize("encoding", ["cp866", "cp1251"])
def test_russian_survives_a_windows_console(encoding):
    texts = (text for each in translator(RUSSIAN).entries.values() for text in each)
    strange = {char for char in "".join(texts) if not char.encode(encoding, "ignore")}
    assert {char for char in strange if "?" in in_ascii(char)} <= set("▼✕"), "only pages show these"
    done = sautk("list", "rules", "--lang", "ru", env={"PYTHONIOENCODING": encoding})
    assert (done.returncode, "?" in done.stdout) == (0, False)

"""Russian for all that a person reads, and no change to what a program reads."""

import json
import re
import shutil

import pytest
from babel.messages.catalog import Catalog
from markupsafe import escape

from bus.text import marked_again, term, tr_plural
from bus.wiring.units import FITTINGS, UNITS
from orchestrator.rules.book import all_rules
from orchestrator.suites.campaign.workers.judge import CLASSES
from orchestrator.suites.conform.catalogue import cases_for
from railway.user_input.spelling import in_ascii
from sautk._language import RUSSIAN, translator
from sautk._language.catalogue import read_catalogue
from sautk._messages.extract import all_messages
from sautk._messages.update import mismatched, missing, updated
from tests.support import ROOT, sautk

ENGLISH_PROSE = re.compile(r"(?<![\w.\-/`])[A-Za-z]{2,} [a-z]{2,}(?![\w.\-])")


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
    page = (tmp_path / "en" / "report.html").read_text(encoding="utf-8")
    assert "проезд запрещающего сигнала (отметка" in page
    assert "питание ЭПК снято (2" in page


def test_a_folder_without_marks_shows_its_text_as_it_was_stored(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "run-folder-1", tmp_path / "run")
    evidence = json.loads((folder / "result.json").read_bytes())["checks"][0]["evidence"]
    assert sautk("report", folder, "--lang", "ru").returncode == 0
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert escape(evidence) in page
    assert "Скоростемерная лента" in page


def test_a_stored_message_that_no_longer_fits_the_catalogue_stays_english():
    stored = {"id": "{code} clears", "text": "01-11 clears", "values": {"number": "01-11"}}
    text = marked_again({"text": "01-11 clears", "texts": [stored]})["text"]
    assert translator(RUSSIAN).translate(text) == "01-11 clears"


def test_a_message_that_left_the_source_is_kept_for_stored_folders():
    old = Catalog(locale="ru")
    old.add("no reply", "нет ответа")
    twice = updated(updated(old, []), [])
    assert [entry.string for entry in twice.obsolete.values()] == ["нет ответа"]
    assert updated(twice, [(None, "no reply")])["no reply"].string == "нет ответа"


@pytest.mark.parametrize(("count", "noun"), [(1, "ось"), (22, "оси"), (11, "осей"), (176, "осей")])
def test_a_count_takes_its_russian_plural(count, noun):
    text = tr_plural("{count} axle", "{count} axles", count)
    assert translator(RUSSIAN).translate(text) == f"{count} {noun}"


def test_a_users_text_is_never_taken_for_a_message(tmp_path):
    (tmp_path / "named.yaml").write_text("name: no reply\nduration_s: 1\n", encoding="utf-8")
    done = sautk("run", "named.yaml", "--mode", "inprocess", "--lang", "ru", cwd=tmp_path)
    assert done.stdout.startswith(
        "no reply\n1 с, 9 блоков в одном процессе, начальное значение ГСЧ"
    )


def test_the_catalogue_has_one_decimal_mark_and_the_trades_terms():
    texts = [text for each in translator(RUSSIAN).entries.values() for text in each]
    assert [text for text in texts if re.search(r"\d,\d|(?i:\bз[её]рн)|\bне т[ае] мод", text)] == []


def test_the_classes_of_a_campaign_differ_in_russian():
    assert len({translator(RUSSIAN).translate(term(name)) for name in CLASSES}) == len(CLASSES)


def test_the_cassette_is_told_in_words():
    done = sautk("cassette", ROOT / "tests" / "samples" / "run-folder-1", "--lang", "ru")
    assert "включение питания" in done.stdout
    assert not re.search("[a-z]", done.stdout)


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


def test_stored_marks_of_the_first_format_are_read():
    stored = json.loads((ROOT / "tests" / "samples" / "texts-1.json").read_bytes())
    said = translator(RUSSIAN).translate(marked_again(stored)["evidence"])
    assert said == "появился код 01-11 (БС-ДПС: неисправность первого ДПС); 22 оси; БС-СН"

"""Diagnosis from codes and symptoms."""

import json

import pytest

from sautk import InputError, diagnose, run
from sautk._diagnosis.signs import in_words
from sautk._diagnosis.typed import SYMPTOMS, read
from sautk._language import in_both
from tests.support import sautk

EVERY_ADDRESS = "01-01 04-01 06-01 08-01 12-01 13-02 13-04 13-08 15-01 19-01 21-01"


@pytest.mark.parametrize(
    "text",
    [
        "04-01,06-01",
        "4.1 6.1",
        "4.1, 6.1.",
        "0401;0601",
        "04 01 06 01",
        "коды 04–01 и 06—01",
        "4,1 6,1",
    ],
)
def test_codes_are_read_as_people_type_them(text):
    assert read([text]) == ({"04-01", "06-01"}, set())


@pytest.mark.parametrize(
    ("text", "seen", "denied"),
    [
        ("the EPK dropped", {"epk"}, set()),
        ("Сорвало ЭПК, погас дисплей", {"epk", "display_blank"}, set()),
        ("21-01 and the display is blank", {"21-01", "display_blank"}, set()),
        ("8.1, but the EPK didn't drop", {"08-01"}, {"epk"}),
        ("срыва ЭПК не было, дисплей работает", set(), {"epk", "display_blank"}),
        ("дисплей не работает", {"display_blank"}, set()),
        ("the display is not blank", set(), {"display_blank"}),
        ("code 1.11 on the display", {"01-11"}, set()),
        ("the EPK dropped with no code on the display", {"epk"}, set()),
        ("нет кода АЛСН", {"code_lost"}, set()),
        ("no speed", {"speed_blank"}, set()),
        ("нет связи с МПД-Н", {"lost:mpd_n"}, set()),
        ("обрыв ТМ", {"pipe_broken"}, set()),
        ("15-03", {"15-01", "15-02"}, set()),
    ],
)
def test_symptoms_are_read_in_either_language(text, seen, denied):
    assert read([text]) == (seen, denied)


@pytest.mark.parametrize("sign", SYMPTOMS)
def test_each_symptom_is_understood_as_we_word_it(sign):
    assert [read([words]) for words in in_both(in_words([sign]))] == [({sign}, set())] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [("01-99", "no code 01-99"), ("a smell of smoke", "the EPK dropped"), ("", "give a cassette")],
)
def test_what_cannot_be_read_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        diagnose(codes=text)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("01-01", "bs_dps"),
        ("04-01,06-01", "pu"),
        ("01-12", "dps_2"),
        ("05-07", "pu_2"),
        (EVERY_ADDRESS, "rs485"),
        ("the display is blank, 21-01", "pm10"),
        ("the brake pipe is broken", "brake_pipe"),
        ("no link to DKSV-M, the EPK dropped", "dksv_m"),
    ],
)
def test_the_likeliest_unit(text, unit):
    diagnosis = diagnose(codes=text)
    assert (diagnosis.units[0], len(diagnosis.findings)) == (unit, 1)


def test_causes_that_give_the_same_signs_are_one_group_with_a_check_that_parts_them():
    diagnosis = diagnose(codes="1.1")
    group = [diagnosis.causes[n - 1] for n in diagnosis.findings[0]["groups"][0]["causes"]]
    checks = {cause["fault"]: cause["check"] for cause in group if cause["unit"] == "bs_dps"}
    assert "bs_dps has no supply" in checks["block.power_off"]
    assert "RS-485 wires of bs_dps are open" in checks["rs485.link_lost"]


def test_codes_that_no_one_failure_gives_are_taken_apart():
    diagnosis = diagnose(codes="01-11, 15-16")
    assert set(diagnosis.units[:2]) == {"dps_1", "kio"}
    assert [finding["alone"] for finding in diagnosis.findings] == [False, False]


def test_01_13_needs_both_sensors():
    first, second = diagnose(codes="01-13").causes[:2]
    assert {first["unit"], second["unit"]} == {"dps_1", "dps_2"}
    assert first["together_with"] == [{"fault": "dps.dead", "with": second["with"]}]


def test_the_users_rates_choose_among_causes_that_fit_alike(tmp_path):
    for likelier, other in (("dps_1", "dps_2"), ("dps_2", "dps_1")):
        (tmp_path / "rates.yaml").write_text(f"{likelier}: 900\n{other}: 30\n", encoding="utf-8")
        assert diagnose(codes="01-14", rates=tmp_path / "rates.yaml").units[:2] == [likelier, other]


def test_a_causes_scenario_reproduces_its_code():
    scenario = diagnose(codes="06-12").causes[0]["scenario"]
    assert run(scenario, mode="inprocess").diagnostics == ["06-12"]


def test_the_command_takes_codes_and_symptoms_as_arguments_or_options():
    plain = sautk("diagnose", "4.1", "6.1", "the EPK dropped", "--json")
    flagged = sautk("diagnose", "--codes", "04-01,06-01", "--symptom", "срыв ЭПК", "--json")
    assert (plain.returncode, plain.stdout) == (1, flagged.stdout)
    first = json.loads(plain.stdout)["causes"][0]
    assert first["unit"] == "pu" and first.keys() >= {"fault", "with", "evidence", "check"}
    assert "no such file" in sautk("diagnose", "absent.bin").stderr


def test_explain_lists_every_cause():
    text = sautk("explain", "01-01").stdout
    faults = (
        "rs485.link_lost",
        "rs485.address_silent",
        "rs485.short",
        "block.power_off",
        "block.hang",
    )
    assert [fault for fault in faults if fault not in text] == []

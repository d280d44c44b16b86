import pytest

from bus.rs485.characters import parse
from tests.support import play

SWEEP = {"at_s": 0.2, "inject": "rs485.bit_sweep", "with": {"address": 19}}
STRAYS = {"at_s": 0, "inject": "rs485.stray_reads"}


def run(cls, duration_s, *steps, mode="inprocess", frames=False):
    block = "bs_dps" if "Dps" in cls else "bs_port"
    replace = {block: f"tests.orchestrator.rules.line.slaves:{cls}"}
    return play(duration_s, *steps, replace=replace, mode=mode, frames=frames)


def outcomes(played):
    rules = (rule for rule in played.result["rules"] if rule["id"].startswith("line."))
    return {r["id"].split(".")[2]: r["outcome"] for r in rules if r["outcome"] != "not_exercised"}


@pytest.mark.parametrize("cls", ["Port", "Slowest"])
def test_a_right_slave_keeps_every_rule_through_bad_bits_and_strange_addresses(cls):
    names = "turnaround", "other_addresses", "bad_character", "driver"
    assert outcomes(run(cls, 15, SWEEP, STRAYS)) == dict.fromkeys(names, "held")


@pytest.mark.parametrize(
    "fault", ["rs485.babble", "rs485.bit_errors", "rs485.duplication", "rs485.loss", "rs485.short"]
)
@pytest.mark.parametrize("cls", ["Port", "Dps"])
def test_no_fault_of_the_line_is_laid_to_a_right_slave(cls, fault):
    percent = {} if fault == "rs485.short" else {"with": {"percent": 30}}
    played = run(cls, 3, {"at_s": 0.5, "inject": fault, "for_s": 2, **percent})
    assert set(outcomes(played).values()) == {"held"}


@pytest.mark.parametrize(
    ("cls", "steps", "rule", "evidence"),
    [
        ("Late", [], "turnaround", "one after 192 µs"),
        ("VeryLate", [], "turnaround", "one after 20000 µs"),
        ("Short", [], "turnaround", "3 before the master gave up"),
        ("Doubled", [], "turnaround", "four characters; saw more"),
        ("Hasty", [], "turnaround", "another's slot"),
        ("Greedy", [], "other_addresses", "address 13"),
        ("Aliased", [STRAYS], "other_addresses", "address 3"),
        ("Chatty", [], "other_addresses", "nobody asked for"),
        ("Unchecked", [SWEEP], "bad_character", "after the bad character 0x10a"),
        ("Clinging", [], "driver", "105 µs"),
        ("Stuck", [], "driver", "while another sends"),
        ("Clipping", [], "driver", "off during a character of its own"),
    ],
)
def test_each_defect_breaks_its_own_rule(cls, steps, rule, evidence):
    played = run(cls, 1, *steps)
    assert [name for name, outcome in outcomes(played).items() if outcome == "broken"] == [rule]
    assert evidence in played.rule(f"line.bs_port.{rule}")["evidence"]


def test_bs_dps_owes_the_odometer_after_every_header():
    assert outcomes(run("Dps", 6))["odometer_slot"] == "held"
    played = run("HalfDps", 6)
    assert "address 13" in played.rule("line.bs_dps.odometer_slot")["evidence"]
    assert not played.codes


def test_a_bs_dps_of_characters_drives_a_train_and_its_silence_is_its_own_code_alone():
    hang = {"at_s": 12, "inject": "block.hang", "with": {"block": "bs_dps"}}
    played = run(
        "Dps", 15, {"at_s": 5, "traction": True}, {"at_s": 6, "speed_kmh": 9, "over_s": 3}, hang
    )
    assert played.at(11).speed_kmh == 9 and played.at(11).epk_powered
    assert played.codes == {"01-01"}


def test_a_block_of_characters_gives_the_same_trace_in_its_own_process():
    here, apart = (run("Dps", 0.5, mode=mode) for mode in ("inprocess", "processes"))
    assert here.result["trace_sha256"] == apart.result["trace_sha256"]


def test_a_fault_that_changes_words_reaches_those_sent_by_characters():
    altered = {"message": "DPS_SPEED", "field": "speed_kmh", "value": 33}
    step = {"at_s": 2.5, "inject": "rs485.message_altered", "with": altered}
    heard = [parse(chars) for _, chars in run("Dps", 3, step, frames=True).record.line[-30:]]
    assert {word for register, _, word in heard if register == 0x10} == {33 * 128 << 1}

"""An expectation is spelt as anything else is, and one that judges nothing is bad input."""

import pytest

from orchestrator.errors import InputError
from orchestrator.options import Options
from orchestrator.recording.batch import EVENT_KINDS
from orchestrator.recording.folder import claim
from orchestrator.scenario.event_fields import FIELDS
from orchestrator.scenario.loader import load_scenario, scenario_from
from orchestrator.session import run_scenario
from tests.support import play


def test_every_kind_of_event_declares_its_fields():
    assert FIELDS.keys() == EVENT_KINDS.keys()


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"event": "link", "with": {"blok": "pu"}}, "no field 'blok'; did you mean 'block'"),
        ({"event": "link", "with": {"block": "pux"}, "count": 0}, "unknown block"),
        ({"event": "voice", "with": {"code": 11}, "count": 0}, "unknown voice"),
        ({"event": "diagnostic", "with": {"code": "01-99"}}, "no code 01-99"),
        ({"event": "button", "with": {"accepted": "maybe"}}, "expected true or false"),
        ({"event": "step", "with": {"signal": "blue"}}, "unknown signal"),
        ({"event": "voice", "count": 0, "after_s": 21}, "after the run's end"),
        ({"diagnostic": "01-11", "after_s": 9, "by_s": 8}, "nothing can match"),
        ({"sample": "speed_kmh", "min": 0, "from_s": 21}, "after the run's end"),
        ({"sample": "speed_kmh", "min": 0, "from_m": 5, "to_m": 4}, "nothing can match"),
        ({"sample": "speed_kmh", "min": 5, "max": 4}, "nothing can match"),
        ({"sample": "speed_kmh", "equals": 3, "min": 4}, "outside min and max"),
        ({"sample": "position_m", "equals": "position_m"}, "always equals itself"),
        ({"sample": "position_m", "equals": "blank"}, "never blank"),
        ({"sample": "aspect", "equals": "speed_kmh"}, "one is text"),
        ({"sample": "aspect", "equals": "red", "max": 3}, "no min or max"),
        ({"sample": "epk_powered", "max": 1}, "does not tell them apart"),
        ({"sample": "epk_powered", "equals": 1, "within": 1}, "does not tell them apart"),
    ],
)
def test_one_that_can_never_match_or_never_fail_is_refused(plan, cause):
    with pytest.raises(InputError, match=rf"expect\[1\].*{cause}"):
        scenario_from({"duration_s": 20, "expect": [plan]})


def test_values_are_spelt_as_anywhere_else():
    steps = [
        {"at_s": 6, "inject": "rs485.link_lost", "with": {"block": "bk"}},
        {"at_s": 6, "code": "yellow"},
        {"at_s": 6, "press": "os"},
    ]
    spelt = [
        ("diagnostic", {"Code": "8.1", "active": "да"}),
        ("display", {"codes": "0801"}),
        ("link", {"block": "БК", "source": "БС-СН"}),
        ("fault", {"name": "RS485.Link-Lost"}),
        ("step", {"code": "Ж"}),
        ("step", {"press": "ОС"}),
    ]
    played = play(9, *steps, expect=[{"event": kind, "with": fields} for kind, fields in spelt])
    assert [check["outcome"] for check in played.result["checks"][: len(spelt)]] == ["pass"] * 6


def test_a_stored_run_with_such_an_expectation_opens_and_does_not_pass(tmp_path):
    folder = claim(tmp_path / "run", "run", "old")
    text = "duration_s: 1\nexpect: [{event: voice, with: {cod: 20}, count: 0}]"
    (folder / "scenario.yaml").write_text(text, encoding="utf-8")
    assert run_scenario(load_scenario(folder), Options())["verdict"] == "fail"

"""Runs of the campaign `messages` that once found a bug in a block or in a rule."""

import pytest

from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.campaign.workers.judge import Judge
from tests.orchestrator.suites.campaign.helpers import picks

JUDGE = Judge()


@pytest.fixture(scope="module")
def jobs():
    loaded = load_plan("messages")
    steps = ((pick, pick.steps[0]) for pick in picks(loaded))
    return {(s["inject"], s["with"]["message"], pick.base): loaded.job(pick) for pick, s in steps}


@pytest.mark.parametrize(
    "run",
    [
        ("can.message_inserted", "GROUND_LIMIT", 0),
        ("can.message_inserted", "HOT_BOX", 0),
        ("rs485.message_inserted", "PU_PRESSURE", 0),
        ("can.message_inserted", "KEYPAD_COMMAND", 1),
        ("can.message_dropped", "ALS_EN_STATE", 1),
    ],
    ids=lambda run: f"{run[0]}-{run[1]}",
)
def test_the_threat_breaks_no_rule_and_does_no_harm(jobs, run):
    outcome = JUDGE.judge(jobs[run])
    assert outcome["effects"] != [None]
    assert (outcome["failures"], outcome["harm"]) == ([], [])

"""A seeded sample of `make trips`."""

from tests.orchestrator.suites.campaign.helpers import results
from tests.support import sautk


def test_our_blocks_break_no_rule_on_ordinary_trips(tmp_path):
    flags = ("--runs", 24, "--seed", 2, "--jobs", 1, "--no-report", "--out", tmp_path)
    done = sautk("campaign", "healthy-trips", *flags)
    assert [run["verdict"] for run in results(tmp_path)] == ["pass"] * 24, done.stdout

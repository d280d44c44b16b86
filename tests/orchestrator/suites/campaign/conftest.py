import pytest

from tests.orchestrator.suites.campaign.helpers import GATE_FLAGS, gated
from tests.support import sautk


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The results of the gated campaign, from one worker that nothing disturbed."""
    folder = tmp_path_factory.mktemp("undisturbed")
    gated(folder)
    flags = ("--jobs", 1, "--out", "out", "--no-report", *GATE_FLAGS)
    assert sautk("campaign", "campaign.yaml", *flags, cwd=folder).returncode == 0
    return (folder / "out" / "results.jsonl").read_bytes()

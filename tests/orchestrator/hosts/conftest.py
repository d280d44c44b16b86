import pytest

from tests.orchestrator.hosts.running import Launcher


@pytest.fixture
def launch(tmp_path):
    with Launcher(tmp_path) as launcher:
        yield launcher

import pytest

from orchestrator.links.bench import bridge


@pytest.fixture(autouse=True)
def no_reopening(monkeypatch):
    """A test's server may be gone, and its port another's. A test of reopening keeps its own."""
    monkeypatch.setattr(bridge, "REOPEN_S", 3600)

import pytest

from orchestrator.rules import book


@pytest.fixture(autouse=True)
def only_the_manuals_monitors(monkeypatch):
    """The other folders' monitors have tests of their own, and would triple the time."""
    every = book._monitors
    monkeypatch.setattr(
        book, "_monitors", lambda *key: [c for c in every(*key) if ".manual." in c.__module__]
    )

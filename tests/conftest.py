import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

# Some tests change the blocks' source. .ci/compiled tries the other build.
os.environ.setdefault("SAUTK_COMPILE", "0")

# A background job ignores Ctrl-C, and the commands that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_additions():
    """A DBC or an added node stays in force after its run."""
    yield
    if additions := sys.modules.get("bus.additions"):
        additions.NONE.use()


@pytest.fixture(autouse=True)
def _own_module_path(monkeypatch):
    """Loading a block adds the working folder, whose modules would hide a later test's."""
    monkeypatch.setattr(sys, "path", [*sys.path])

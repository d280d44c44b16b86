import pytest

from orchestrator.options import Options
from orchestrator.scenario.loader import load_scenario
from orchestrator.session import run_scenario


@pytest.mark.parametrize("name", ["trip-red-signal", "trip-buttons", "trip-station"])
def test_a_trip_passes_without_faults(name):
    assert run_scenario(load_scenario(name), Options())["verdict"] == "pass"

from types import SimpleNamespace

import pytest

from orchestrator.options import Options
from orchestrator.recording.batch import Observer
from orchestrator.recording.folder import claim
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import run_scenario
from sautk._export import export

STEPS = [
    {"at_s": 3, "speed_kmh": -20, "over_s": 1},
    {"at_s": 4, "can_frame": {"id": 0x0C4, "data": "00" * 8, "extended": True}},
    {"at_s": 4, "can_frame": {"id": 0x0C4, "data": "0102"}},
    {"at_s": 4, "inject": "can.bit_errors", "with": {"percent": 30}, "for_s": 1},
    {"at_s": 4, "inject": "rs485.bit_errors", "with": {"percent": 10}, "for_s": 1},
    {"at_s": 5, "inject": "pressure.disconnected", "with": {"sensor": "cylinder"}},
    {"at_s": 6, "power": "cycle"},
    {"at_s": 7.4, "inject": "block.power_off", "with": {"block": "pu"}},
]


class Witness(Observer):
    def __init__(self):
        self.line, self.can, self.errors = [], [], []

    def observe(self, batch):
        self.line += batch.line
        self.can += batch.can
        self.errors += batch.can_errors


@pytest.fixture(scope="session")
def trip(tmp_path_factory):
    """A short run with every kind of frame, and what its buses carried."""
    folder, seen = claim(tmp_path_factory.mktemp("trip"), "run", ""), Witness()
    run_scenario(scenario_from({"duration_s": 10, "steps": STEPS}), Options(), folder, [seen])
    assert seen.errors
    return SimpleNamespace(folder=folder, **vars(seen))


@pytest.fixture
def exported(trip, tmp_path):
    def make(suffix, folder=trip.folder):
        export(folder, tmp_path / f"trip{suffix}", pytest.fail)
        return tmp_path / f"trip{suffix}"

    return make

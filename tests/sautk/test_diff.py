"""`sautk diff`, on runs whose one difference is known."""

import re
import shutil

import pytest

import sautk as package
from orchestrator.recording.reader import RunFolder
from sautk._diff import compare
from tests.support import ROOT, sautk

TRIP = {"duration_s": 10, "steps": [{"at_s": 4, "speed_kmh": 20, "over_s": 2}]}


class Faster(package.stock_block("bs_dps")):
    """From the seventh second it reports 28 km/h."""

    def step(self, inbox, out):
        super().step(inbox, out)
        if inbox.now_ns >= 7 * 10**9:
            wrong = package.encode_rs485("DPS_SPEED", speed_kmh=28)
            out.registers[wrong.register] = wrong.word


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    def play(scenario=TRIP, **keys):
        folder = tmp_path_factory.mktemp("run")
        package.run(scenario, mode="inprocess", out=folder, **keys)
        return folder

    return play


@pytest.fixture(scope="module")
def usual(record):
    return record()


def test_a_run_agrees_with_its_repeat(record, usual):
    done = sautk("diff", usual, record())
    assert (done.returncode, done.stdout.split()[0]) == (0, "SAME")


def test_one_wrong_field_is_named_with_its_block_time_and_values(record, usual):
    done = sautk("diff", usual, record(replace={"bs_dps": f"{__name__}:Faster"}))
    assert done.returncode == 1
    assert re.search(r"7\.\d+ s +bs_dps +DPS_SPEED@1.speed_kmh +(20|19\.9)\S* +28.0\n", done.stdout)
    assert re.search(r"bs_dps +DPS_SPEED@1.speed_kmh +7\.\d s +\d+ +8\S*\n", done.stdout)


def test_a_fault_shows_first_and_then_the_message_that_it_takes_away(record, usual):
    cut = {"at_s": 8, "inject": "rs485.link_lost", "with": {"block": "dd_i"}}
    other = record(TRIP | {"steps": [*TRIP["steps"], cut]})
    parting = compare(RunFolder(usual), RunFolder(other)).parting
    assert parting[0][:3] == (8, "scenario", "event fault")
    first_signal = next(each for each in parting if not each.is_event)
    assert (first_signal.block, first_signal.second) == ("dd_i", "(silent)")


def test_a_shorter_run_differs_only_in_its_length(record, usual):
    done = sautk("diff", usual, record(TRIP | {"duration_s": 8}))
    assert (done.returncode, "first part" in done.stdout) == (1, False)
    assert "A ends at 10 s and B at 8 s" in done.stdout


def test_a_released_folder_is_read_and_damage_is_never_taken_for_agreement(tmp_path):
    sample = ROOT / "tests" / "samples" / "run-folder-1"
    assert sautk("diff", sample, sample).returncode == 0
    torn = shutil.copytree(sample, tmp_path / "torn")
    (torn / "trace.bin").write_bytes((sample / "trace.bin").read_bytes()[:-9])
    done = sautk("diff", torn, torn)
    assert (done.returncode, "damaged" in done.stderr) == (2, True)
    assert sautk("diff", sample, tmp_path).returncode == 2

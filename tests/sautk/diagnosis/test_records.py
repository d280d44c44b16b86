"""Diagnosis from a cassette or a capture."""

import json
import shutil

import pytest

from bus.memory import cassette
from orchestrator.recording.batch import Observer
from orchestrator.scenario.loader import scenario_from
from sautk import InputError, diagnose, run
from sautk._diagnosis.answer import diagnosis_of
from sautk._diagnosis.plays import can_frames, playing
from sautk._diagnosis.record import Reading
from tests.support import fault, sautk

MOVING = ({"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": 40, "over_s": 8})
LINE = {"sections": [{"length_m": 2000}, {"length_m": 2000}]}


class Both(Observer):
    def __init__(self):
        self.tape, self.log = Reading(), Reading()

    def observe(self, batch):
        self.tape.read_cassette(cassette.parse(batch.cassette), pytest.fail)
        self.log.read_frames(can_frames(batch))


def diagnoses(duration_s, *steps, **keys):
    """From the cassette alone, and from CAN alone."""
    both = Both()
    with playing(scenario_from({"duration_s": duration_s, "steps": steps, **keys}), both) as rig:
        rig.advance(rig.end_ns)
    return diagnosis_of(both.tape), diagnosis_of(both.log)


@pytest.mark.parametrize(
    ("step", "unit"),
    [
        (fault("can.link_lost", 21, block="mpd_n"), "mpd_n"),
        (fault("can.link_lost", 21, 4, block="dksv_m"), "dksv_m"),
        (fault("rail_code.lost", 21), "coils"),
        (fault("pipe.broken", 21), "brake_pipe"),
        (fault("rs485.short", 21), "rs485"),
        (fault("supply.lost", 21, 3), "supply"),
    ],
    ids=str,
)
@pytest.mark.parametrize("route", [LINE, None], ids=["on a line", "on plain track"])
def test_a_failure_is_found_with_or_without_a_code(step, unit, route):
    for diagnosis in diagnoses(36, *MOVING, step, route=route):
        assert (diagnosis.units[0], len(diagnosis.findings)) == (unit, 1)


@pytest.mark.parametrize(
    ("first", "second", "units"),
    [
        (
            fault("dps.dead", 16, sensor=2),
            fault("can.link_lost", 40, block="mpd_n"),
            ["dps_2", "mpd_n"],
        ),
        (
            fault("dps.dead", 16, sensor=2),
            fault("can.link_lost", 16, block="mpd_n"),
            ["dps_2", "mpd_n"],
        ),
        (fault("dps.dead", 16, sensor=1), fault("dps.dead", 40, sensor=2), ["dps_1", "dps_2"]),
        (
            fault("can.link_lost", 16, block="mpd_n"),
            fault("can.link_lost", 40, block="dksv_m"),
            ["dksv_m", "mpd_n"],
        ),
    ],
)
def test_two_faults_in_one_trip_are_both_found(first, second, units):
    for diagnosis in diagnoses(50, *MOVING, first, second):
        assert (sorted(diagnosis.units[:2]), len(diagnosis.findings)) == (units, 2)


@pytest.mark.parametrize(
    ("steps", "keys"),
    [
        (
            [{"at_s": 12, "power": "cycle"}, {"at_s": 30, "cab": 2}],
            {"locomotive": {"cabs": 2, "tskbm": True}},
        ),
        ([*MOVING, {"at_s": 20, "brake": "emergency"}, {"at_s": 30, "switch": "als"}], {}),
        (MOVING, {"route": {"sections": [{"length_m": 300}, {"length_m": 900, "coded": False}]}}),
        (MOVING, {"route": {"sections": [{"length_m": 300, "signal": "red"}, {"length_m": 900}]}}),
    ],
    ids=[
        "a power cycle and the other cab",
        "the driver's brake",
        "an uncoded track",
        "a red signal",
    ],
)
def test_what_a_healthy_trip_may_do_is_no_sign(steps, keys):
    assert [diagnosis.findings for diagnosis in diagnoses(56, *steps, **keys)] == [[], []]


def test_01_13_from_pulling_against_the_brakes_is_only_a_remark():
    steps = {"at_s": 0, "speed_kmh": 0}, {"at_s": 6, "traction": True}
    for diagnosis in diagnoses(96, *steps):
        assert diagnosis.healthy and "01-13" in diagnosis.remarks[0]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    steps = [*MOVING, fault("rs485.link_lost", 18, block="bk")]
    out = tmp_path_factory.mktemp("diagnosed") / "run"
    return run({"duration_s": 26, "steps": steps}, mode="inprocess", out=out).folder


@pytest.mark.parametrize("name", ["log.log", "log.blf", "both.pcapng"])
def test_an_export_is_diagnosed_as_the_cassette_is(folder, tmp_path, name):
    assert sautk("export", folder, "--to", tmp_path / name).returncode == 0
    (finding,) = (diagnosis := diagnose(tmp_path / name)).findings
    assert diagnosis.units[0] == diagnose(folder / "cassette.bin").units[0] == "bk"
    assert finding["times"][0]["from_s"] == pytest.approx(19, abs=1.5)


def test_of_a_run_folder_only_the_record_is_read(folder, tmp_path):
    for name in ("cassette.bin", "trace.bin"):
        shutil.copy(folder / name, tmp_path)
    assert diagnose(tmp_path) == diagnose(folder)
    assert diagnose(folder).sources == ["cassette", "can", "rs485"]


def test_recordings_that_were_joined_give_one_finding_with_each_time(folder, tmp_path):
    content = (folder / "cassette.bin").read_bytes()
    header = len(cassette.CASSETTE.header())
    (tmp_path / "long.bin").write_bytes(content + content[header:] * 2)
    (finding,) = diagnose(tmp_path / "long.bin").findings
    assert "08-01" in finding["signs"] and "restart" not in finding["signs"]


def test_a_damaged_cassette_is_read_as_far_as_it_can_be(folder, tmp_path):
    odd = cassette.encode({"t_s": 26.5, "unix_s": 1, "kind": "motion", "speed_kmh": "fast"})
    (tmp_path / "torn").write_bytes((folder / "cassette.bin").read_bytes() + odd + odd[:9])
    done = sautk("diagnose", tmp_path / "torn", "--json", "--out", tmp_path / "out")
    assert json.loads(done.stdout)["causes"][0]["unit"] == "bk"
    assert "cannot be understood" in done.stderr and "torn or damaged" in done.stderr


@pytest.mark.parametrize("name", ["cassette.bin", "can.log"])
def test_damage_to_a_healthy_record_is_no_sign(tmp_path, name):
    folder = run({"duration_s": 40, "steps": MOVING}, mode="inprocess", out=tmp_path).folder
    assert sautk("export", folder, "--to", tmp_path / "can.log").returncode == 0
    content, told = (tmp_path / name).read_bytes(), []
    half, lost = len(content) // 2, len(content) // 3
    (tmp_path / name).write_bytes(content[:half] + b"?" * lost + content[half + lost :])
    assert diagnose(tmp_path / name, warn=told.append).healthy and told


def test_a_code_that_no_fault_gives_fits_nothing(tmp_path):
    record = {"t_s": 1.0, "unix_s": 1, "kind": "diagnostic", "code": "30-30", "active": True}
    (tmp_path / "odd.bin").write_bytes(cassette.CASSETTE.header() + cassette.encode(record))
    done = sautk("diagnose", tmp_path / "odd.bin")
    assert (done.returncode, "fit nothing" in done.stdout) == (1, True)


def test_a_real_cassette_is_refused(tmp_path):
    (tmp_path / "real.bin").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match="own format"):
        diagnose(tmp_path / "real.bin")


def test_another_machines_bus_is_not_called_healthy(tmp_path):
    (tmp_path / "car.log").write_text("(1.0) can0 7E8#0102\n", encoding="utf-8")
    with pytest.raises(InputError, match="no frame of SAUT"):
        diagnose(tmp_path / "car.log")

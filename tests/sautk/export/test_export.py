import json
import shutil
import subprocess
import sys

import can
import pytest

from orchestrator.errors import InputError, RigError
from sautk._export import export, jsonl
from tests.sautk.export.examples import commands_in, folder_with
from tests.support import ROOT, sautk, tool


def test_jsonl_holds_every_frame_of_both_buses_in_order(trip, exported):
    rows = [json.loads(line) for line in exported(".jsonl").read_text().splitlines()]
    assert [row for row in rows if row["bus"] == "rs485"] == [
        {"t_s": ns / 1e9, "bus": "rs485", "chars": list(chars)} for ns, chars in trip.line
    ]
    assert [row for row in rows if row["bus"] == "can"] == [
        {"t_s": ns / 1e9, "bus": "can", "id": number % 2**29, "data": data.hex(), "bits": bits}
        | ({"extended": True} if number >= 2**31 else {})
        for ns, number, data, bits in trip.can
    ]
    times = [row["t_s"] for row in rows]
    assert times == sorted(times)


@pytest.mark.parametrize("suffix", [".log", ".asc", ".BLF"])
def test_python_can_reads_back_frames_times_and_errors(trip, exported, suffix):
    messages = list(can.LogReader(exported(suffix)))
    frames = [m for m in messages if not m.is_error_frame]
    assert [(m.arbitration_id, m.is_extended_id, bytes(m.data)) for m in frames] == [
        (number % 2**29, number >= 2**31, data) for _, number, data, _ in trip.can
    ]
    times = sorted(entry[0] / 1e9 for entry in trip.can + trip.errors)
    assert [m.timestamp for m in messages] == pytest.approx(times, abs=1e-6)


@pytest.mark.parametrize("suffix", [".log", ".asc", ".blf"])
def test_times_count_from_power_on_even_when_the_bus_starts_late(exported, tmp_path, suffix):
    late = folder_with(tmp_path / "late", can=[(2_500_000_000, 0x60, b"\x53", 58)])
    assert [m.timestamp for m in can.LogReader(exported(suffix, late))] == [2.5]


@pytest.mark.parametrize("suffix", [".jsonl", ".pcapng"])
def test_the_stored_formats_have_not_changed(exported, tmp_path, suffix):
    folder = folder_with(
        tmp_path / "sample",
        line=[(1000, (0x114, 0x000, 0x031, 0x04D, 0x000, 0x000, 0x000))],
        can=[(2_000_000, 0x060, b"\x53", 57), (3_000_000, 2**31 | 0x18EBFF00, b"", 70)],
        errors=[(5_000_000_000, 0x060, "ack")],
    )
    stored = ROOT / "tests" / "samples" / f"export-1{suffix}"
    assert exported(suffix, folder).read_bytes() == stored.read_bytes()


def test_a_failed_write_leaves_the_old_file_and_nothing_else(trip, tmp_path, monkeypatch):
    def fill_the_disk(frames, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(jsonl, "write", fill_the_disk)
    (tmp_path / "old.jsonl").write_text("precious")
    with pytest.raises(RigError, match=r"old\.jsonl: cannot write: No space left"):
        export(trip.folder, tmp_path / "old.jsonl", pytest.fail)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_an_unreadable_trace_leaves_the_old_file(tmp_path):
    folder = folder_with(tmp_path / "run")
    (folder / "trace.bin").write_bytes(b"something else")
    (tmp_path / "old.blf").write_text("precious")
    with pytest.raises(InputError, match="not a sautk bus trace"):
        export(folder, tmp_path / "old.blf", pytest.fail)
    assert (tmp_path / "old.blf").read_text() == "precious"


def test_a_torn_trace_gives_its_valid_part_and_a_warning(trip, tmp_path):
    folder, warnings = shutil.copytree(trip.folder, tmp_path / "run"), []
    whole = (folder / "trace.bin").read_bytes()
    (folder / "trace.bin").write_bytes(whole[: len(whole) // 2])
    export(folder, tmp_path / "new" / "part.log", warnings.append)
    assert 0 < len(list(can.LogReader(tmp_path / "new" / "part.log"))) < len(trip.can)
    assert "torn" in warnings[0]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("trip.txt", "the suffix must be one of .jsonl .log"),
        ("events.jsonl", "a run's own file"),
        ("result.json/trip.log", "cannot write there"),
    ],
)
def test_a_wrong_target_is_refused(trip, name, cause):
    with pytest.raises(InputError, match=cause):
        export(trip.folder, trip.folder / name, pytest.fail)


def test_a_folder_that_is_no_run_is_bad_input(tmp_path):
    done = sautk("export", tmp_path, "--to", tmp_path / "trip.jsonl")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "not a sautk run folder" in done.stderr


def test_a_missing_extra_is_named(trip, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "can", None)
    monkeypatch.delitem(sys.modules, "sautk._export.can_logs", raising=False)
    with pytest.raises(InputError, match=r"pip install \"\.\[can\]\""):
        export(trip.folder, tmp_path / "trip.blf", pytest.fail)


def test_the_manuals_commands_work(tmp_path):
    for program, *arguments in commands_in("reference/captures.md"):
        if program == "sautk":
            done = sautk(*arguments, cwd=tmp_path)
        else:
            command = [tool(program), *arguments]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
        assert done.returncode == 0 and done.stdout, (arguments, done.stderr)

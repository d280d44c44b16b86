"""`sautk check`: a capture is judged by the rules that need only the buses."""

import json

import pytest

import sautk as api
from tests.support import sautk

STEPS = [
    {"at_s": 7, "traction": True},
    {"at_s": 7, "speed_kmh": 90, "over_s": 12},
    {"at_s": 21, "speed_kmh": 0, "over_s": 3},
    {"at_s": 27, "power": "cycle"},
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("check") / "run"
    api.run({"duration_s": 36, "steps": STEPS}, mode="inprocess", out=out)
    sautk("export", out, "--to", out.parent / "bench.log")
    return out


def checked(path, *options):
    done = sautk("check", path, "--json", *options)
    result = json.loads(done.stdout)
    return done.returncode, result, {r["id"]: r for r in result["rules"] if r["times"]}


def edited(folder, tmp_path, change):
    lines = (folder.parent / "bench.log").read_text().splitlines()
    (tmp_path / "edited.log").write_text("\n".join(change(lines)) + "\n")
    return tmp_path / "edited.log"


def test_our_own_run_passes_with_both_buses_judged(folder):
    status, result, rules = checked(folder)
    assert (status, result["breaks"]) == (0, 1)
    assert {"protocol.period.mco_state", "protocol.bk.replies"} <= rules.keys()
    assert not any(name.startswith("safety.") for name in rules)


def test_a_log_may_begin_anywhere_and_hold_other_devices(folder, tmp_path):
    def change(lines):
        return [*lines[301:400], lines[399].split()[0] + " can0 555#00", *lines[400:]]

    status, result, rules = checked(edited(folder, tmp_path, change))
    assert (status, result["foreign_frames"], "protocol.bk.replies" in rules) == (0, 1, False)


def test_a_missing_frame_is_laid_to_its_sender_and_can_be_waived(folder, tmp_path):
    def change(lines):
        lost = [line for line in lines if " 320#" in line][10]
        return [line for line in lines if line != lost]

    path = edited(folder, tmp_path, change)
    status, _, rules = checked(path)
    broken = {name: rule["block"] for name, rule in rules.items() if rule["outcome"] == "broken"}
    assert (status, broken) == (1, {"protocol.period.mpd_position": "mpd_n"})
    (tmp_path / "w.yaml").write_text("- {rule: protocol.period.mpd_position, reason: logger}")
    assert sautk("check", path, "--waive", tmp_path / "w.yaml").returncode == 0


def test_without_times_only_the_frames_are_judged(tmp_path):
    (tmp_path / "screen.log").write_text("  can0  0C7   [7]  07 E8 0D 1F 08 00 00\n")
    status, _, rules = checked(tmp_path / "screen.log")
    assert (status, list(rules)) == (1, ["protocol.bs_sn.frames"])
    assert "IPD_DATE.month of at most 12" in rules["protocol.bs_sn.frames"]["evidence"]


def test_a_capture_with_nothing_to_judge_does_not_pass(tmp_path):
    (tmp_path / "other.log").write_text("(1.0) can0 555#00\n")
    done = sautk("check", tmp_path / "other.log")
    assert (done.returncode, "no frame that a rule can judge" in done.stderr) == (2, True)

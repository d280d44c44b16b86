"""The worked example, through the command line."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.sautk.export.test_wireshark import dissect
from tests.sautk.own_protocol.helpers import DBC, EXAMPLE, FLAGS
from tests.support import ROOT, sautk


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A run whose DBC has gone since."""
    home = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("own") / "example")
    rules = "--rules", "bearing_rules.py"
    done = sautk("run", "fast.yaml", *FLAGS, *rules, "--mode", "inprocess", "--out", "r", cwd=home)
    assert done.returncode == 0, done.stdout + done.stderr
    (home / DBC.name).unlink()
    return home / "r"


def decoded(*arguments):
    lines = sautk("decode", *arguments, "--json", "--message", "bearing_*").stdout.splitlines()
    return [(r["name"], r["id"], r["signals"]) for r in map(json.loads, lines)]


def test_the_folder_decodes_and_reports_alone(folder):
    assert ("BEARING_AXLE", 0x18FF1030, {"axle": 2, "rear_c": 20 + 0.4 * 90}) in decoded(folder)
    assert sautk("report", folder).returncode == 0
    assert "<td>0x18FF1030<td>BEARING_AXLE" in (folder / "report.html").read_text("utf-8")
    rules = json.loads((folder / "result.json").read_bytes())["rules"]
    assert next(rule for rule in rules if rule["id"] == "bearings.warm")["outcome"] == "held"


@pytest.mark.parametrize("suffix", [".jsonl", ".log", ".asc", ".blf", ".pcapng"])
def test_each_export_keeps_the_29_bit_frames(folder, tmp_path, suffix):
    sautk("export", folder, "--to", tmp_path / f"a{suffix}")
    assert decoded(tmp_path / f"a{suffix}", "--dbc", DBC) == decoded(folder) != []


def test_wireshark_shows_the_signals(folder, tmp_path):
    for name in ("a.pcapng", "a.lua"):
        sautk("export", folder, "--to", tmp_path / name)
    script = "-X", f"lua_script:{tmp_path / 'a.lua'}", "-Y", 'sautk_can.name contains "BEARING"'
    packets = dissect(tmp_path / "a.pcapng", *script)
    for packet, (name, _, signals) in zip(packets, decoded(folder), strict=True):
        prefix, fields = f"sautk_can.{name.lower()}.", packet["sautk_can"].items()
        shown = {k.removeprefix(prefix): float(v) for k, v in fields if k.startswith(prefix)}
        assert shown == pytest.approx(signals)


def test_check_judges_a_capture_of_only_the_users_frames(tmp_path):
    for period_s, status in ((0.5, 0), (1.2, 1)):
        lines = (f"({n * period_s:.6f}) can0 400#0050\n" for n in range(12))
        (tmp_path / "a.log").write_text("".join(lines))
        done = sautk("check", tmp_path / "a.log", "--dbc", DBC)
        assert done.returncode == status, done.stdout + done.stderr
    assert "protocol.period.bearing_state" in done.stdout


def test_a_campaign_tries_the_users_messages_and_node(tmp_path):
    faults = [{"inject": "can.message_delayed", "with": {"message": "BEARING_AXLE"}}]
    faults.append({"inject": "block.power_off", "with": {"block": "bearings"}})
    plan = {"explore": "single", "scenarios": [{"duration_s": 7}], "at_s": 3, "faults": faults}
    (tmp_path / "c.yaml").write_text(json.dumps(plan))
    out = "--out", tmp_path / "c", "--jobs", "1", "--no-report"
    done = sautk("campaign", tmp_path / "c.yaml", *FLAGS, *out, cwd=EXAMPLE)
    assert done.returncode == 0, done.stdout + done.stderr
    runs = (tmp_path / "c" / "results.jsonl").read_text().splitlines()
    assert len({json.loads(line)["trace_sha256"] for line in runs}) == 2


def test_the_examples_test_passes():
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "test_bearings.py"]
    done = subprocess.run(command, cwd=EXAMPLE, capture_output=True, text=True, check=False)
    assert "1 passed" in done.stdout, done.stdout


def test_a_run_without_a_dbc_never_imports_cantools():
    code = "import sys, sautk; sautk.run({'duration_s': 1}, mode='inprocess')\n"
    code += "assert 'cantools' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)

"""Every command once, and each extra's main job, with the installed sautk, as a user runs them.

`windows` and `lowest` run this where the whole test suite would take too long.
"""

import json
import os
import sys
from pathlib import Path

import pytest

from orchestrator.hosts.commands import quote
from orchestrator.hosts.external.keys import make_keys
from sautk._cli import COMMANDS
from tests.orchestrator.hosts.running import ANY_PORT, Launcher
from tests.sautk.cab.running import cab
from tests.support import sautk

QUICK = ("--mode", "inprocess", "--no-report")
SHORT = "name: Короткая поездка\nduration_s: 8\n"
CAMPAIGN = {
    "explore": "random",
    "runs": 6,
    "scenarios": [{"name": "standing", "duration_s": 6}],
    "at_s": {"from": 2, "to": 4},
    "faults": ["can.loss", "can.link_lost"],
}
OURS_BY_PROGRAM = f"bk={quote(sys.executable)} -P -m sautk block bk --connect {{endpoint}}"
TOUR = {
    "run": ["short.yaml", "start-under-red-yellow", *QUICK],
    "verify": ["--only", "01-01,01-11,01-12,01-13", "--jobs", 2, "--launch", OURS_BY_PROGRAM],
    "campaign": ["campaign.yaml", "--jobs", 2],
    "shrink": ["fails.yaml"],
    "compare": ["short.yaml", "--profiles", "saut_k,alsn"],
    "diff": ["short", "short"],
    "report": ["short"],
    "export": ["short", "--to", "кадры.pcapng"],
    "decode": ["short", "--message", "MP_STATE"],
    "check": ["short"],
    "diagnose": ["short/cassette.bin", "--out", "диагноз"],
    "route": ["demo-line", "--to", "участок.xlsx"],
    "cassette": ["short/cassette.bin"],
    "list": ["codes"],
    "explain": ["01-11"],
    "schema": [],
    "conform": ["bs_port", "--jobs", 1],
    "keys": ["ключи"],
}
TRIED_APART = {"cab", "block"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tour") / "Мои поездки"
    folder.mkdir()
    (folder / "short.yaml").write_text(SHORT, encoding="utf-8")
    (folder / "fails.yaml").write_text(f"{SHORT}expect: [{{diagnostic: 01-11}}]", encoding="utf-8")
    (folder / "campaign.yaml").write_text(json.dumps(CAMPAIGN), encoding="utf-8")
    succeeds(folder, "run", "short.yaml", "--out", "short", *QUICK)
    return folder


def succeeds(folder, *arguments, **keys):
    done = sautk(*arguments, cwd=folder, **keys)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def digest_in(folder):
    return json.loads((folder / "result.json").read_bytes())["trace_sha256"]


def test_the_tour_leaves_out_no_command():
    assert {*TOUR, *TRIED_APART} == set(COMMANDS)


@pytest.mark.parametrize("command", TOUR)
def test_command(folder, command):
    done = succeeds(folder, command, *TOUR[command])
    assert done.stdout or done.stderr


def test_help_is_shown_for_every_option(folder):
    assert "--launch" in succeeds(folder, "run", "--help").stdout
    assert sautk("run", "--no-such-flag", cwd=folder).returncode == 2


@pytest.mark.parametrize("mode", ["processes", "inprocess"])
def test_the_demo_gives_the_reference_digest(folder, mode):
    succeeds(folder, "run", "one-dps-failed", "--mode", mode, "--out", mode)
    assert digest_in(folder / mode) == digest_in(Path(os.environ["REFERENCE_RUN"]))


def test_a_block_joins_with_keys(folder):
    make_keys(folder / "pair")
    with Launcher(folder) as launch:
        flags = ("--external", "bk", "--listen", ANY_PORT, "--keys", "pair", "--out", "joined")
        run = launch("run", "short.yaml", *QUICK, *flags)
        launch("block", "bk", "--connect", run.endpoint, "--keys", "pair").ends(0)
        run.ends(0)
    assert digest_in(folder / "joined") == digest_in(folder / "short")


def test_a_block_may_import_numpy(folder):
    source = "import numpy, sautk\nclass Mine(sautk.stock_block('bk')): pass\n"
    (folder / "with_numpy.py").write_text(source, encoding="utf-8")
    succeeds(folder, "run", "short.yaml", "--no-report", "--replace", "bk=with_numpy:Mine")


def test_the_cab_serves_its_page_and_takes_commands(tmp_path):
    with cab(tmp_path, duration_s=5) as running:
        assert "<html" in running.request("/")[1]
        assert running.advance(1)["t_s"] == 1


def test_the_cab_ends_on_an_interrupt(tmp_path):
    with cab(tmp_path, duration_s=5) as running:
        running.advance(1)
        running.interrupt()
    assert (running.process.returncode, running.result["duration_s"]) == (0, 1)


def test_the_ground_link_reaches_the_embedded_broker(folder):
    flags = ("--mqtt", "embedded", "--log-level", "info")
    said = succeeds(folder, "run", "short.yaml", *QUICK, *flags).stderr
    assert "the ground link is up" in said
    assert "never reached" not in said


@pytest.mark.parametrize("suffix", ["asc", "blf"])
def test_can_logs_are_written_and_read(folder, suffix):
    succeeds(folder, "export", "short", "--to", f"frames.{suffix}")
    assert "MP_STATE" in succeeds(folder, "decode", f"frames.{suffix}").stdout


def test_the_dbc_is_written(folder):
    succeeds(folder, "export", "short", "--to", "messages.dbc")
    assert b"MP_STATE" in (folder / "messages.dbc").read_bytes()


def test_a_workbook_is_read(folder):
    succeeds(folder, "route", "demo-line", "--to", "line.xlsx")
    assert "red" in succeeds(folder, "route", "line.xlsx").stdout


def test_the_bench_bridges_open(folder):
    (folder / "bench.yaml").write_text("duration_s: 1", encoding="utf-8")
    succeeds(folder, "run", "bench.yaml", *QUICK, "--can", "virtual:tour", "--serial", "loop://")


def test_a_campaign_runs_on_a_dask_cluster(folder):
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    dask = {"program": (sys.executable, "-m", "dask"), "env": {"DASK_TEMPORARY_DIRECTORY": "."}}
    with Launcher(folder) as launch:
        scheduler = launch("scheduler", "--port", 0, *loopback, **dask)
        address = scheduler.says(r"Scheduler at:\s+(tcp://\S+)\s")[1]
        launch("worker", address, "--nthreads", 1, "--no-nanny", *loopback, **dask).says(
            "Registered"
        )
        succeeds(folder, "campaign", "campaign.yaml", "--scheduler", address, "--out", "far")
    assert (folder / "far" / "results.jsonl").read_bytes().count(b"\n") == CAMPAIGN["runs"]

"""Campaigns over a user's block: as a class, as a program, and with waivers."""

import json
import shlex
import socket
import sys

import pytest

from orchestrator.errors import InputError
from orchestrator.options import Options
from orchestrator.suites.campaign.plan import load_plan
from tests.orchestrator.suites.campaign.helpers import STANDING, results, started, summary, write
from tests.support import ROOT, SAUTK, sautk

SMALL = {"scenarios": [STANDING], "faults": ["can.loss", "clock.wrong", "dps.dead"], "at_s": 5}
PLANTED = "tests.orchestrator.suites.campaign.planted"
NO_PU = STANDING | {"name": "no PU", "locomotive": {"profile": "klub"}}


def played(folder, *flags, out="out", **keys):
    path = write(folder, **SMALL | keys)
    flags = ("--jobs", 1, "--no-report", "--out", folder / out, *flags)
    return sautk("campaign", path, *flags, cwd=ROOT)


def digests(folder):
    return [each["trace_sha256"] for each in results(folder)]


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ours")
    assert played(folder).returncode == 0
    return digests(folder / "out")


def test_a_worker_starts_the_users_program_once_for_all_its_runs(tmp_path, ours):
    starts = tmp_path / "starts"
    code = f"open({str(starts)!r}, 'a').write('x'); import sautk.__main__"
    command = shlex.join([sys.executable, "-c", code, "block", "bk", "--connect", "{endpoint}"])
    done = played(tmp_path, "--launch", f"bk={command}")
    assert done.returncode == 0, done.stderr
    assert (digests(tmp_path / "out"), starts.read_text()) == (ours, "x")


def test_a_program_that_never_works_stops_the_campaign_and_corrupts_no_run(tmp_path):
    command = shlex.join([sys.executable, "-c", "raise SystemExit(7)", "{endpoint}"])
    done = played(tmp_path, "--launch", f"bk={command}")
    assert (done.returncode, results(tmp_path / "out")) == (3, [])
    assert "bk" in done.stderr and "Traceback" not in done.stderr


def test_an_external_block_serves_every_run(tmp_path, ours):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        endpoint = f"tcp://127.0.0.1:{free.getsockname()[1]}"
    with started(*SAUTK, "block", "bk", "--connect", endpoint, cwd=ROOT) as block:
        done = played(tmp_path, "--external", "bk", "--listen", endpoint)
        assert done.returncode == 0, done.stderr
        assert block.wait(60) == 0
    assert digests(tmp_path / "out") == ours


def test_a_scenario_that_lacks_the_block_is_skipped_and_counted(tmp_path):
    done = played(tmp_path, "--replace", "pu=blocks.pu:Pu", scenarios=[NO_PU, STANDING])
    assert (done.returncode, summary(tmp_path / "out")["skipped"]) == (0, 1)
    assert {each["scenario"] for each in results(tmp_path / "out")} == {"standing"}


def test_a_block_that_no_scenario_has_is_bad_input(tmp_path):
    path = write(tmp_path, **SMALL | {"scenarios": [NO_PU]})
    with pytest.raises(InputError, match="pu is not fitted"):
        load_plan(path, options=Options(replace={"pu": "blocks.pu:Pu"}))


def test_a_hazard_that_our_blocks_do_not_show_excuses_nothing_but_a_waiver_does(tmp_path):
    engine = {"duration_s": 28, "driver": "reckless", "locomotive": {"v_max_kmh": 20}}
    # Or the satellites would show the motion that the wrong block hides.
    blind = (
        {"inject": "satellite.antenna_lost"},
        {"inject": "can.link_lost", "with": {"block": "mpd_n"}},
    )
    engine["steps"] = [step | {"at_s": 0} for step in blind]
    keys = {
        "scenarios": [engine | {"train": {"mass_t": 192, "axles": 8, "length_m": 35}}],
        "faults": [{"inject": "dps.dead", "with": {"sensor": 1}}],
        "hazards": [{"check": "overspeed", "fault": "dps.dead", "reason": "in advance"}],
    }
    flags = ("--replace", f"bs_dps={PLANTED}:ChoosesDeadSensor")
    assert played(tmp_path, *flags, **keys).returncode == 1
    failures = {each["rule"]: each for each in results(tmp_path / "out")[0]["failures"]}
    assert "our own blocks do not show this hazard" in failures["safety.overspeed"]["evidence"]
    waivers = tmp_path / "waivers.yaml"
    waivers.write_text(json.dumps([{"rule": rule, "reason": "known"} for rule in failures]))
    assert played(tmp_path, *flags, "--waive", waivers, out="waived", **keys).returncode == 0
    rules = summary(tmp_path / "waived")["rules"]
    assert {rule["id"] for rule in rules if rule["outcome"] == "waived"} == failures.keys()

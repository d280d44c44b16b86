"""What the bridges' tests share."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import sautk
from orchestrator.options import Options
from orchestrator.recording.folder import claim
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import Session
from sautk._decode.meaning import Decoder
from tests.captures import frames_in

TIMEOUT_S = 60


def session_with(bridge, folder, *off, steps=(), realtime=False):
    """The test runs the cycles itself, so that no outcome depends on the machine's speed."""
    outages = [{"at_s": 0, "inject": "block.power_off", "with": {"block": name}} for name in off]
    scenario = scenario_from({"duration_s": 3 if realtime else 3600, "steps": [*outages, *steps]})
    return Session(scenario, Options(realtime=realtime), claim(folder, "run", ""), [bridge])


def cycle_until(session, condition):
    deadline_s = time.monotonic() + TIMEOUT_S
    while not condition():
        assert time.monotonic() < deadline_s and not session.rig.over
        session.cycle()
        time.sleep(0.005)


def logged(folder):
    lines = (folder / "log.jsonl").read_text(encoding="utf-8").splitlines()
    return [entry["event"] for entry in map(json.loads, lines) if entry["level"] != "debug"]


def messages(folder, name):
    records = map(Decoder().record, frames_in(folder, print))
    return [r for r in records if r["name"] == name and r["kind"] == "message"]


def assert_replays(folder):
    recorded = json.loads((folder / "result.json").read_bytes())
    assert sautk.run(folder, mode="inprocess").trace_sha256 == recorded["trace_sha256"]


@contextmanager
def device(script, argument):
    """One of the manual's programs, as a process of its own."""
    command = [sys.executable, script, argument]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()

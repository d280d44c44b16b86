"""Small campaigns, and ways to watch one run."""

import json
import os
import subprocess
import time
from contextlib import contextmanager

import psutil

from orchestrator.suites.campaign.plan import load_plan
from tests.support import SAUTK

STANDING = {"name": "standing", "duration_s": 8}
APPROACH = {
    "name": "approach",
    "duration_s": 40,
    "driver": "reckless",
    "locomotive": {"v_max_kmh": 40, "v_kzh_kmh": 30},
    "train": {"mass_t": 192, "axles": 8, "length_m": 35},
    "route": {"sections": [{"length_m": 200, "signal": "red"}, {"length_m": 900}]},
}
QUICK = {
    "explore": "random",
    "runs": 24,
    "scenarios": [STANDING],
    "at_s": {"from": 2, "to": 5},
    "faults": ["can.loss", "rs485.bit_errors", "can.link_lost", "clock.wrong"],
}


def write(folder, name="campaign.yaml", **keys):
    (folder / name).write_text(json.dumps(keys, indent=1), encoding="utf-8")
    return folder / name


def plan(folder, **keys):
    return load_plan(write(folder, **({"scenarios": [STANDING]} | keys)))


def picks(plan):
    return [plan.space.pick(run) for run in range(1, plan.space.runs + 1)]


def results(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_bytes().splitlines()]


def summary(folder):
    return json.loads((folder / "summary.json").read_bytes())


def lines_in(folder):
    path = folder / "results.jsonl"
    return path.read_bytes().count(b"\n") if path.exists() else 0


def wait_until(condition, limit_s=120):
    deadline = time.monotonic() + limit_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.02)
    return value


def gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*command, cwd, env=None):
    pipe = subprocess.PIPE
    environment = {**os.environ, **(env or {})}
    with subprocess.Popen(
        list(map(str, command)), cwd=cwd, env=environment, stdout=pipe, stderr=pipe, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def campaign_started(*arguments, cwd, env=None):
    return started(*SAUTK, "campaign", *arguments, "--no-report", cwd=cwd, env=env)


GATED = '''
import os, time
from blocks.mpd_n import MpdN

played = 0

class Block(MpdN):
    """From its worker's fourth run on, it waits for as long as the file named by GATE exists."""

    def __init__(self, setup):
        global played
        super().__init__(setup)
        played += 1
        self._gate = os.environ.get("GATE") if played > 3 else None

    def step(self, inbox, out):
        if self._gate and os.path.exists(self._gate):
            time.sleep(1)
        super().step(inbox, out)
'''
GATE_FLAGS = ("--replace", "mpd_n=gated:Block")


def gated(folder):
    """A quick campaign that crawls after a few runs until the gate is removed. Returns the gate."""
    write(folder, **QUICK)
    (folder / "gated.py").write_text(GATED, encoding="utf-8")
    (folder / "gate").touch()
    return folder / "gate"

"""Commands that run beside a test, and are ended with it."""

import json
import re
import signal
import sys
import time
from contextlib import AbstractContextManager

import psutil

from tests.support import SAUTK, WINDOWS, start

TIMEOUT_S = 120
HASTE_S = 3
HASTY = [
    *(sys.executable, "-P", "-c"),
    "import orchestrator.options as o, orchestrator.hosts.external.joining as j, sautk._cli as c;"
    f"o.WATCHDOG_S = {HASTE_S}; j.HUB_SILENT_MS = {HASTE_S * 1000}; c.main()",
]
"""The command line with shorter time limits."""
ANY_PORT = "tcp://127.0.0.1:*"
TRIP = {
    "duration_s": 12,
    "steps": [
        {"at_s": 6, "traction": True},
        {"at_s": 7, "speed_kmh": 30, "over_s": 2},
        {"at_s": 10, "inject": "dps.dead", "with": {"sensor": 1}},
    ],
    "expect": [{"diagnostic": "01-11"}],
}


def interrupt(process):
    """Ctrl-C, for a process with its OWN_GROUP. On Windows only Ctrl-Break can be aimed."""
    process.send_signal(signal.CTRL_BREAK_EVENT if WINDOWS else signal.SIGINT)


def until(condition):
    deadline = time.monotonic() + TIMEOUT_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Command:
    def __init__(self, arguments, folder, name, env):
        self.folder, self._log = folder / name, folder / f"{name}.log"
        with self._log.open("wb") as log:
            self.process = start(arguments, log, log, folder, env)

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def says(self, pattern):
        until(lambda: self.process.poll() is not None or re.search(pattern, self.output))
        match = re.search(pattern, self.output)
        assert match, self.output
        return match

    @property
    def endpoint(self):
        return self.says(r"waiting .* at (tcp://\S+)\n")[1]

    def ends(self, status, *words):
        self.process.wait(TIMEOUT_S)
        assert "Traceback" not in self.output, self.output
        assert self.process.returncode == status, self.output
        assert all(word in self.output for word in words), self.output
        return self

    @property
    def result(self):
        return json.loads((self.folder / "result.json").read_text(encoding="utf-8"))

    @property
    def recorded_s(self):
        path = self.folder / "samples.csv"
        return (path.read_bytes().count(b"\n") - 2) / 10 if path.exists() else 0

    @property
    def blocks(self):
        """The processes of a run that is under way, by block."""
        until(lambda: self.recorded_s > 0)
        lines = (self.folder / "log.jsonl").read_text(encoding="utf-8").splitlines()
        launched = (json.loads(line) for line in lines if '"launched"' in line)
        return {entry["block"]: entry["pid"] for entry in launched}


class Launcher(AbstractContextManager):
    def __init__(self, folder):
        self.folder, self._commands = folder, []

    def __call__(self, *arguments, program=SAUTK, env=None):
        name = f"out-{len(self._commands)}"
        self._commands.append(Command([*program, *arguments], self.folder, name, env))
        return self._commands[-1]

    def run(self, *arguments, scenario=TRIP, **keys):
        name = f"out-{len(self._commands)}"
        (self.folder / f"{name}.yaml").write_text(json.dumps(scenario), encoding="utf-8")
        return self("run", f"{name}.yaml", "--no-report", "--out", name, *arguments, **keys)

    def __exit__(self, *_):
        for command in self._commands:
            command.process.kill()
            command.process.wait()

"""`sautk cab` as a user starts it, and the requests that its page makes."""

import json
import os
import subprocess
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from tests.orchestrator.hosts.running import interrupt
from tests.orchestrator.links.ground.mqtt import TIMEOUT_S, until
from tests.support import OWN_GROUP, SAUTK


class Cab:
    def __init__(self, process, out):
        self.process, self.out = process, out
        self.url = process.stdout.readline().strip()
        assert self.url, process.stderr.read()
        self.port, self.query = urlsplit(self.url).port, urlsplit(self.url).query

    def request(self, path, body=None, headers=None, query=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)
        target = f"{path}?{self.query if query is None else query}"
        content = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", target, content, headers or {})
        response = connection.getresponse()
        text = response.read().decode()
        connection.close()
        return response.status, text

    def get(self, path):
        return json.loads(self.request(path)[1])

    def command(self, **body):
        assert self.request("/command", body) == (204, "")

    def advance(self, seconds):
        end_s = self.get("/state")["t_s"] + seconds - 0.01
        self.command(cycles=round(seconds * 10))
        return until(lambda: (state := self.get("/state"))["t_s"] > end_s and state)

    def interrupt(self):
        """Returns what it wrote to standard error."""
        interrupt(self.process)
        return self.process.communicate(timeout=TIMEOUT_S)[1]

    @property
    def result(self):
        return json.loads((self.out / "result.json").read_text(encoding="utf-8"))


@contextmanager
def cab(folder, *options, mode="inprocess", **scenario):
    """Paused at power-on. With no keys of a scenario, on the default trip."""
    if scenario:
        (folder / "trip.yaml").write_text(json.dumps({"duration_s": 3600, **scenario}), "utf-8")
        options = (folder / "trip.yaml", *options)
    with subprocess.Popen(
        [*SAUTK, "cab", *options, "--paused", "--mode", mode, "--out", folder / "out"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},
        **OWN_GROUP,
    ) as process:
        try:
            yield Cab(process, folder / "out")
        finally:
            process.kill()

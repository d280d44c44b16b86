"""Machines of the test's own: Linux network namespaces, which reach nothing but each other."""

import secrets
import subprocess
from contextlib import contextmanager

from tests.support import need, tool


class Machine:
    def __init__(self):
        self.name = f"sautk-{secrets.token_hex(4)}"
        self.prefix = [tool("ip"), "netns", "exec", self.name]
        """Put this before a command to run it there."""

    def ip(self, command):
        subprocess.run([tool("ip"), "-n", self.name, *command.split()], check=True)


@contextmanager
def machine():
    made = Machine()
    added = subprocess.run([tool("ip"), "netns", "add", made.name], check=False)
    need(added.returncode == 0, "the right to make network namespaces")
    try:
        made.ip("link set lo up")
        yield made
    finally:
        subprocess.run([tool("ip"), "netns", "delete", made.name], check=True)

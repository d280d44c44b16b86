"""Starting and ending the orchestrator's own Python processes. See `tether` for their side."""

import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Final

from bus.text import tr

Child = subprocess.Popen[bytes]
_ROOT: Final = Path(__file__).resolve().parents[3]
_STANDARD_ERROR: Final = 2


def spawn(
    module: str,
    arguments: list[str],
    line: str = "",
    stdout: IO[bytes] | int = _STANDARD_ERROR,
    keyboard: bool = False,
) -> Child:
    """The child gets `arguments`, then this process's module path. Raises OSError.

    It has a process group of its own, so Ctrl-C reaches only the orchestrator, which stops. But
    one that has the `keyboard` stays in ours, and its line is the descriptor or device to read.
    """
    lent = [os.dup(0)] if keyboard and sys.platform != "win32" else []
    if keyboard:
        line = str(lent[0]) if lent else "CONIN$"
    paths = (os.environ.get("PYTHONPATH"), None if "site-packages" in _ROOT.parts else _ROOT)
    child = subprocess.Popen(
        # -P keeps the working folder off the front of the path, where it could shadow our modules.
        [sys.executable, "-P", "-m", module, *arguments, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=stdout,
        env={
            **os.environ,
            "PYTHONPATH": os.pathsep.join(str(path) for path in paths if path),
            "PYTHONUNBUFFERED": "1",
        },
        bufsize=0,
        pass_fds=lent,
        process_group=None if keyboard else 0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    for descriptor in lent:
        os.close(descriptor)
    if child.stdin:
        child.stdin.write(f"{line}\n".encode())
    return child


def end(children: Iterable[Child]) -> None:
    """A block holds nothing that needs saving, so it is simply killed."""
    children = list(children)
    for child in children:
        child.kill()
    for child in children:
        child.wait()
        if child.stdin:
            child.stdin.close()


def fate(child: Child) -> str:
    status = child.returncode
    return (
        tr("signal {number}", number=-status)
        if status < 0
        else tr("exit status {status}", status=status)
    )

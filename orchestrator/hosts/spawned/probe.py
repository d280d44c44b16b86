"""Tries a user's `module:Class` in a process of its own, where no import can hang or end us."""

import os
import subprocess
import sys
import tempfile
from typing import Final

from orchestrator.errors import InputError, RigError
from orchestrator.hosts.loading import describe, load_class
from orchestrator.hosts.spawned import children
from orchestrator.hosts.spawned.tether import tether

_LOADED: Final = "loaded"


def require_loadable(name: str, reference: str, limit_s: float) -> None:
    """Raises InputError if it is no block, and RigError if its import never ends."""
    if reference.partition(":")[0] in sys.modules:
        outcome = _try(reference)
    else:
        outcome = _try_apart(name, reference, limit_s)
    if outcome != _LOADED:
        raise InputError(f"--replace {name}={reference}: {outcome}")


def _try(reference: str) -> str:
    try:
        load_class(reference)
    except (Exception, SystemExit) as error:
        return describe(error)
    return _LOADED


def _try_apart(name: str, reference: str, limit_s: float) -> str:
    with tempfile.TemporaryFile() as answer:
        child = children.spawn(__name__, [reference], stdout=answer)
        try:
            child.wait(limit_s)
        except subprocess.TimeoutExpired:
            raise RigError(
                f"block {name} did not start within {limit_s:g} s: importing {reference} hangs"
            ) from None
        finally:
            children.end([child])
        answer.seek(0)
        outcome = answer.read(4096).decode(errors="replace")
    return outcome or f"importing it ends the process ({children.fate(child)})"


def main() -> None:
    tether()
    reference, *paths = sys.argv[1:]
    sys.path += paths
    answer, silence = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(silence, stream)
    os.write(answer, _try(reference).encode())
    os._exit(0)


if __name__ == "__main__":
    main()

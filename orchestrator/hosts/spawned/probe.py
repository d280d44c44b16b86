"""Tries a user's `module:Class` in a process of its own, where no import can hang or end us."""

import os
import subprocess
import sys
from contextlib import suppress
from threading import Thread
from typing import IO, Final

from bus.additions import added
from bus.text import tr
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.classes import GIVEN
from orchestrator.hosts.hiding import hider_of
from orchestrator.hosts.loading import describe, load_class
from orchestrator.hosts.spawned import children
from orchestrator.hosts.spawned.tether import tether, with_additions

_LOADED: Final = "loaded"
_MAX_ANSWER_BYTES: Final = 4096
_LAST_READ_S: Final = 5.0


def require_loadable(name: str, reference: str, limit_s: float) -> None:
    """Raises InputError if it is no block, and RigError if its import never ends."""
    module = reference.partition(":")[0]
    loaded = module in sys.modules or reference in GIVEN
    outcome = _try(reference) if loaded else _try_apart(name, reference, limit_s)
    outcome = hider_of(module, loaded=outcome == _LOADED) or outcome
    if outcome != _LOADED:
        flag = "--add" if name in added().nodes else "--replace"
        raise InputError(f"{flag} {name}={reference}: " + outcome)


def _try(reference: str) -> str:
    try:
        load_class(reference)
    except (Exception, SystemExit) as error:
        return describe(error)
    return _LOADED


def _try_apart(name: str, reference: str, limit_s: float) -> str:
    """The answer comes by a pipe, as a container may have nowhere to write a file."""
    child = children.spawn(__name__, [reference], with_additions(added()), stdout=subprocess.PIPE)
    answer = bytearray()
    # In a thread, because a process that the import has forked could hold the pipe open.
    reader = Thread(target=_read, args=(child.stdout, answer), daemon=True)
    reader.start()
    try:
        child.wait(limit_s)
    except subprocess.TimeoutExpired:
        message = tr("block {name} did not start within {limit_s:g} s: importing {reference} hangs")
        raise RigError(message.format(name=name, limit_s=limit_s, reference=reference)) from None
    finally:
        children.end([child])
    reader.join(_LAST_READ_S)
    outcome = answer.decode(errors="replace")
    return outcome or tr("importing it ends the process ({fate})", fate=children.fate(child))


def _read(pipe: IO[bytes], answer: bytearray) -> None:
    with suppress(OSError), pipe:
        answer += pipe.read(_MAX_ANSWER_BYTES)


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

"""Child processes that cannot outlive the orchestrator, however it ends.

The parent holds the child's standard input open and writes nothing to it after one line. The system
closes that pipe when the parent goes, and the child then ends at once.
"""

import os
import sys
import threading
from typing import TYPE_CHECKING

from orchestrator.hosts.inherited import detach

if TYPE_CHECKING:
    from bus.additions import Additions


def with_additions(given: "Additions") -> str:
    """An ending for the parent's line, which puts these in force in the child."""
    import json

    return "\t" + json.dumps([given.dbc, given.nodes]) if given else ""


def tether() -> str:
    """Call this first in the child. Returns the parent's line."""
    detach()
    line, _, ending = sys.stdin.readline().rstrip().partition("\t")
    # The pipe moves aside. On Windows a pending read holds up every other use of its handle, and
    # a DLL such as numpy's looks at standard input as it loads.
    descriptor, nowhere = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nowhere, 0)
    os.close(nowhere)
    if sys.platform == "linux":
        import fcntl

        # SIGIO's default action ends even a block that is stuck in C with the interpreter's lock.
        fcntl.fcntl(descriptor, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(descriptor, fcntl.F_SETFL, os.O_ASYNC)
    threading.Thread(target=_end_at_eof, args=(descriptor,), daemon=True).start()
    if ending:
        import json

        from bus.additions import additions

        dbc, nodes = json.loads(ending)
        additions(dbc, tuple(nodes)).use()
    return line


def _end_at_eof(descriptor: int) -> None:
    while os.read(descriptor, 1):
        pass
    os._exit(0)

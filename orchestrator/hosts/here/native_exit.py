"""A block's native code that calls `exit(0)` must not end this process as a success.

glibc tells an exit handler the status, and lets the handler be withdrawn before Python ends.
"""

import atexit
import ctypes
import os
import platform
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Final

from bus.text import tr

RIG_FAILED: Final = 3
callers: Final[list[Callable[[], str | None]]] = []
"""Each host of users' blocks says which it is calling, if any."""


@cache
def watch_exits() -> object:
    """Returns the handler, which the cache keeps alive."""
    if platform.libc_ver()[0] != "glibc":
        return None
    libc, owner, pid = ctypes.CDLL(None), ctypes.c_int(), os.getpid()

    @ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int)  # type: ignore[untyped-decorator]
    def handler(_: object, status: int) -> None:
        for caller in callers if status & 0xFF == 0 and os.getpid() == pid else ():
            if block := caller():
                with suppress(OSError):
                    text = tr("block {block} ended the process with exit(0)", block=block)
                    os.write(2, f"sautk: {text}\n".encode())
                os._exit(RIG_FAILED)

    libc["__cxa_atexit"](handler, None, ctypes.byref(owner))
    atexit.register(libc["__cxa_finalize"], ctypes.byref(owner))
    return handler

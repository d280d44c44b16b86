"""Breaks into a block that has hung inside this process."""

import ctypes
import signal
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any


class Hung(BaseException):
    """Not an Exception, so that the block's own handlers let it through."""


def _raise_hung(number: int, frame: FrameType | None) -> None:
    raise Hung


class Watchdog:
    def __init__(self, limit_s: float, progress: Callable[[], tuple[int, int] | None]) -> None:
        """`progress` gives the busy thread and a count of its calls, or None while it is free."""
        self._limit_s, self._progress = limit_s, progress
        self._done = threading.Event()
        self._previous: Any = None
        # A signal also ends a blocking call, but only the main thread of a Unix process takes one.
        self._main = threading.main_thread()
        if hasattr(signal, "SIGUSR2") and threading.current_thread() is self._main:
            self._previous = signal.signal(signal.SIGUSR2, _raise_hung)
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        last, unchanged = None, 0
        while not self._done.wait(self._limit_s / 4):
            now = self._progress()
            unchanged = unchanged + 1 if now == last else 0
            last = now
            if now and unchanged >= 4:
                if self._previous is not None and now[0] == self._main.ident:
                    signal.pthread_kill(now[0], signal.SIGUSR2)
                else:
                    thread = ctypes.c_ulong(now[0])
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Hung))
                unchanged = 0

    def close(self) -> None:
        self._done.set()
        if self._previous is not None and threading.current_thread() is self._main:
            signal.signal(signal.SIGUSR2, self._previous)

"""Breaks into a block that has hung inside this process."""

import ctypes
import os
import signal
import threading
from types import FrameType
from typing import Any, Final

from bus.text import tr
from orchestrator.hosts.here.native_exit import RIG_FAILED
from railway.user_input.notices import notify

_TICKS: Final = 8
"""Time is counted in ticks of the watching thread, so a suspended run is not taken for hung."""


class Hung(BaseException):
    """Not an Exception, so that the block's own handlers let it through."""


def _raise_hung(number: int, frame: FrameType | None) -> None:
    raise Hung


class Watchdog:
    """The host sets `name` to the block that it calls, and `call` for as long as that lasts."""

    def __init__(self, limit_s: float | None) -> None:
        self.limit_s = limit_s
        self.name = ""
        self.call: tuple[int, int] | None = None
        """The busy thread, and a number that is new for each call."""
        self.verdict = ""
        """Set once a block has hung."""
        self._done = threading.Event()
        self._previous: Any = None
        if limit_s is None:
            return
        # A signal also ends a blocking call, but only the main thread of a Unix process takes one.
        if hasattr(signal, "SIGUSR2") and threading.current_thread() is threading.main_thread():
            self._previous = signal.signal(signal.SIGUSR2, _raise_hung)
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        last, ticks = None, 0
        while self.limit_s and not self._done.wait(self.limit_s / _TICKS):
            call = self.call
            last, ticks = call, ticks + 1 if call == last else 0
            if call and ticks >= 2 * _TICKS:
                # The block swallows every interruption. What was recorded is on disk already.
                notify("sautk: " + self.verdict)
                os._exit(RIG_FAILED)
            if call and ticks >= _TICKS:
                message = tr("block {name} hung: no answer within {limit_s:g} s")
                self.verdict = message.format(name=self.name, limit_s=self.limit_s)
                self._interrupt(call[0])

    def _interrupt(self, thread: int) -> None:
        in_main = self._previous is not None and thread == threading.main_thread().ident
        if in_main and signal.getsignal(signal.SIGUSR2) is _raise_hung:
            signal.pthread_kill(thread, signal.SIGUSR2)
        else:
            target = ctypes.c_ulong(thread)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(Hung))

    def close(self) -> None:
        self._done.set()
        if self._previous is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGUSR2, self._previous)

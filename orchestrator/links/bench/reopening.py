"""Waits for a lost serial port to return. Opening one can take seconds, so a thread does it."""

import threading
from contextlib import suppress

from orchestrator.errors import InputError
from orchestrator.links.bench import bridge
from orchestrator.links.bench.nine_bit import Port, open_port


class Reopening:
    def __init__(self, lost: Port) -> None:
        self.port: Port | None = None
        """Set once it is open again."""
        self._closing = threading.Event()
        threading.Thread(target=self._try, args=(lost,), name="reopening", daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        if self.port:
            self.port.close()

    def _try(self, lost: Port) -> None:
        # While it is held open, a USB adapter would come back under another name.
        lost.close()
        while not self.port and not self._closing.wait(bridge.REOPEN_S):
            with suppress(InputError):
                self.port = open_port(lost.name)
        if self._closing.is_set():
            self.close()

"""Standard output is for results, so what a user's block prints goes to standard error."""

import sys
from threading import get_ident
from typing import Any


class PrintsAside:
    """Stands in for `sys.stdout` while it is entered. Other threads' prints go where they did."""

    def __enter__(self) -> None:
        self._stdout, self._entered = sys.stdout, True
        self._thread = get_ident()
        sys.stdout = self

    def __exit__(self, *_: object) -> None:
        self._entered = False
        # Runs in several threads can leave in any order.
        while isinstance(stream := sys.stdout, PrintsAside) and not stream._entered:
            sys.stdout = stream._stdout

    def __getattr__(self, name: str) -> Any:
        """A block may keep this object, as a logging handler does."""
        return getattr(sys.stderr if get_ident() == self._thread else self._stdout, name)

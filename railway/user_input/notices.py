"""What the lower layers tell the user while a run goes on, such as an address to connect to."""

import sys
from collections.abc import Callable


def _print(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


_show: Callable[[str], None] = _print


def show_with(show: Callable[[str], None]) -> None:
    """The command line puts its console here, which speaks the user's language."""
    global _show
    _show = show


def notify(text: str) -> None:
    _show(text)

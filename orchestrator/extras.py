"""The optional libraries of the bench, the file formats and the cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from orchestrator.errors import InputError


@contextmanager
def needing(extra: str) -> Iterator[None]:
    """Turns a failed import into advice."""
    try:
        yield
    except ImportError as error:
        advice = f'pip install ".[{extra}]" in the folder of sautk\'s source'
        raise InputError(f"this needs the module '{error.name}'; run {advice}") from None


def cause_of(error: Exception) -> str:
    """A library's error, in one line."""
    return " ".join(str(error).split())[:200] or type(error).__name__

"""The optional libraries of the bench, the file formats and the cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from bus.text import library_text, one_line, tr
from orchestrator.errors import InputError


@contextmanager
def needing(extra: str) -> Iterator[None]:
    """Turns a failed import into advice."""
    try:
        yield
    except ImportError as error:
        advice = tr('pip install ".[{extra}]" in the folder of sautk\'s source', extra=extra)
        raise InputError(
            tr("this needs the module '{module}'; run {advice}", module=error.name, advice=advice)
        ) from None


def cause_of(error: Exception) -> str:
    """A library's error, in one line."""
    return library_text(one_line(str(error), 200) or type(error).__name__)

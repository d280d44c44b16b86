"""Finding a block's class from `module:Class`, and describing its failures."""

import os
import sys
import traceback
from importlib import import_module
from typing import Final

from bus.block import Block
from bus.text import joined, library_text, one_line, tr
from orchestrator.hosts.classes import GIVEN

_OURS: Final = tuple(
    os.path.join(os.path.dirname(os.path.dirname(os.path.dirname(__file__))), *folder, "")
    for folder in (("bus",), ("orchestrator",), ("sautk",))
)
_MAX_CHARACTERS: Final = 500


def load_class(reference: str) -> type[Block]:
    """Modules in the working folder are found too, after everything that is installed."""
    module, _, name = reference.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    found = GIVEN.get(reference) or getattr(import_module(module), name)
    if not (isinstance(found, type) and issubclass(found, Block)):
        raise TypeError(tr("{reference} is not a subclass of sautk.Block", reference=reference))
    return found


def describe(error: BaseException) -> str:
    """One line: what was raised, and the last place on its way that is the block's own code."""
    places = [
        tr(
            " ({filename}, line {lineno})",
            filename=os.path.basename(frame.filename),
            lineno=frame.lineno,
        )
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((*_OURS, "<frozen")) and frame.name != "import_module"
    ]
    said = library_text(one_line(str(error), _MAX_CHARACTERS))
    return joined(": ", filter(None, (type(error).__name__, said))) + joined("", places[-1:])

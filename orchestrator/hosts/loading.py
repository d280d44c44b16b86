"""Finding a block's class from `module:Class`, and describing its failures."""

import os
import sys
import traceback
from importlib import import_module

from bus.block import Block


def load_class(reference: str) -> type[Block]:
    """Modules in the working folder are found too, after everything that is installed."""
    module, _, name = reference.partition(":")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    found = getattr(import_module(module), name)
    if not (isinstance(found, type) and issubclass(found, Block)):
        raise TypeError(f"{reference} is not a subclass of sautk.Block")
    return found


def describe(error: BaseException) -> str:
    """One line: what was raised, and where."""
    frames = traceback.extract_tb(error.__traceback__)
    where = (
        f" ({os.path.basename(frames[-1].filename)}, line {frames[-1].lineno})" if frames else ""
    )
    return f"{type(error).__name__}: {error}{where}"

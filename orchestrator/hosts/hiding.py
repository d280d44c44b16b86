"""A user's module with a common name, such as `test` or `blocks`, is hidden by another. Say so."""

import filecmp
import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Final

from bus.text import tr

_OURS: Final = ("sautk", "orchestrator", "blocks", "railway", "bus")


def hider_of(module: str, loaded: bool) -> str | None:
    """What is wrong, if the user has a file for `module` and Python would import another.

    Even a class that `loaded` may be the wrong one: our `blocks.bk` in place of the user's.
    """
    top, *rest = module.split(".")
    if loaded and top not in _OURS:
        return None
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return None
    if spec is None or spec.origin is None:
        return None
    found = Path(spec.origin)
    taken = _file_of(found.parent, rest) if spec.submodule_search_locations else found
    own = _file_of(Path.cwd(), [top, *rest])
    for folder in os.environ.get("PYTHONPATH", "").split(os.pathsep):
        own = own or _file_of(Path(folder), [top, *rest])
    if own is None or (taken and taken.is_file() and filecmp.cmp(own, taken, shallow=False)):
        return None
    if top in _OURS:
        message = tr("{own} is hidden by sautk's own package '{top}'; give yours another name")
        return message.format(own=own, top=top)
    if top in sys.stdlib_module_names:
        template = tr(
            "{own} is hidden by Python's own module '{top}' ({found}); give yours another name"
        )
        return template.format(own=own, top=top, found=found)
    template = tr(
        "{own} is hidden by the installed module '{top}' ({found}); give yours another name"
    )
    return template.format(own=own, top=top, found=found)


def _file_of(folder: Path, parts: list[str]) -> Path | None:
    path = folder.joinpath(*parts)
    files = (path / "__init__.py", Path(f"{path}.py"))
    return next((file for file in files if os.path.isfile(file)), None)

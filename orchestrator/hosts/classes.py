"""A class that is given as an object, where the rest of the rig goes by `module:Class`.

One that a fresh process could import keeps its plain name. Any other, such as one defined inside a
function, is kept here under a name of its own, and a child process gets a copy by cloudpickle.
"""

import sys
from base64 import b64decode, b64encode
from pathlib import Path
from typing import Final

GIVEN: Final[dict[str, type]] = {}


def reference_to(cls: type) -> str:
    plain = f"{cls.__module__}:{cls.__qualname__}"
    module = sys.modules.get(cls.__module__)
    if getattr(module, cls.__qualname__, None) is cls and _can_be_imported(cls.__module__):
        return plain
    number = 1
    while GIVEN.setdefault(reference := f"{plain}#{number}", cls) is not cls:
        number += 1
    return reference


def _can_be_imported(name: str) -> bool:
    """Pytest can load a test's module from a folder that is not on the path."""
    module = sys.modules.get(name)
    if name == "__main__" or not (file := getattr(module, "__file__", None)):
        return False
    package = (getattr(module, "__package__", None) or "").split(".")
    folder = Path(file).resolve().parent
    return any(Path(path, *package).resolve() == folder for path in sys.path)


def pack(reference: str) -> str:
    """For `unpack` in a child; empty for a plain name. Raises whatever pickling does."""
    if reference not in GIVEN:
        return ""
    import cloudpickle

    names = {cls.__module__ for cls in GIVEN[reference].__mro__} & sys.modules.keys()
    copied = [
        sys.modules[name]
        for name in names - cloudpickle.list_registry_pickle_by_value()
        if name not in sys.stdlib_module_names and not _can_be_imported(name)
    ]
    for module in copied:
        cloudpickle.register_pickle_by_value(module)
    try:
        return b64encode(cloudpickle.dumps(GIVEN[reference])).decode()
    finally:
        for module in copied:
            cloudpickle.unregister_pickle_by_value(module)


def unpack(reference: str, packed: str) -> None:
    if packed:
        import pickle

        GIVEN[reference] = pickle.loads(b64decode(packed))

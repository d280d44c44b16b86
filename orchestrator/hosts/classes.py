"""A class that is given as an object, where the rest of the rig goes by `module:Class`.

One that a fresh process could import keeps its plain name. Any other, such as one defined inside a
function, is kept here under a name of its own, and a child process gets a copy by cloudpickle.
"""

import os
import sys
from base64 import b64decode, b64encode
from pathlib import Path
from types import ModuleType
from typing import Final

GIVEN: Final[dict[str, type]] = {}
_TEXTS: Final[dict[str, tuple[str, str]]] = {}


def import_texts(modules: dict[str, tuple[str, str]]) -> None:
    """Run each module from its file name and text, here and in any child that gets its class."""
    for name, (file, text) in modules.items():
        if name not in sys.modules:
            _TEXTS[name] = file, text
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = file
            sys.path.append(os.getcwd())
            exec(compile(text, file, "exec", dont_inherit=True), vars(module))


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
    if reference not in GIVEN and reference.partition(":")[0] not in _TEXTS:
        return ""
    import cloudpickle

    if reference not in GIVEN:
        return b64encode(cloudpickle.dumps(_TEXTS)).decode()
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

        if isinstance(content := pickle.loads(b64decode(packed)), dict):
            import_texts(content)
        else:
            GIVEN[reference] = content

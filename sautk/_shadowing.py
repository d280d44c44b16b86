"""Our packages have common names, so a user's own module can hide one. Say so plainly."""

import os
from importlib.util import find_spec

PACKAGES = ("bus", "blocks", "railway", "orchestrator")


def refuse_shadows() -> None:
    root = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    for name in PACKAGES:
        spec = find_spec(name)
        origin = os.path.realpath(spec.origin) if spec and spec.origin else None
        if origin and origin != os.path.join(root, name, "__init__.py"):
            raise ImportError(
                f"{origin} shadows sautk's own '{name}' package; "
                "rename it, or take its folder off the module search path"
            )

"""Says exactly which block was tried, for the acceptance record."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from blocks.catalogue import IMPLEMENTATIONS
from bus.wiring.units import Fitting
from orchestrator.hosts.launched.program import split
from orchestrator.options import Options


def identify(fitting: Fitting, options: Options) -> dict[str, Any]:
    """`sha256` covers the bytes of `files`, in order. Of an external block nothing can be known."""
    name = fitting.name
    if name in options.firmware:
        given, source, files = "firmware", options.firmware[name], [Path(options.firmware[name])]
    elif name in options.launch:
        given, source, files = "launch", options.launch[name], _named_in(options.launch[name])
    elif name in options.external:
        given, source, files = "external", "external", []
    else:
        source = options.replace.get(name, IMPLEMENTATIONS[fitting.unit.kind])
        given, files = "replace" if name in options.replace else "built_in", _sources_of(source)
    return {
        "given_by": given,
        "source": source,
        "files": [str(file) for file in files],
        "sha256": _digest(files) if files else None,
    }


def _named_in(command: str) -> list[Path]:
    """The program, and each argument that is a file, such as an interpreter's script."""
    program, *arguments = split(command)
    return [Path(word) for word in (shutil.which(program) or program, *arguments) if _is_file(word)]


def _is_file(word: str) -> bool:
    return os.path.isfile(word) and os.access(word, os.R_OK)


def _sources_of(reference: str) -> list[Path]:
    """The class's module, or all of its package if it is one."""
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    spec = find_spec(reference.partition(":")[0])
    if not (spec and spec.origin and _is_file(spec.origin)):
        return []
    path = Path(spec.origin)
    return sorted(path.parent.rglob("*.py")) if spec.submodule_search_locations else [path]


def _digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in files:
        with path.open("rb") as file:
            while chunk := file.read(2**20):
                digest.update(chunk)
    return digest.hexdigest()

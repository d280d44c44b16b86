"""A private copy of a block, built from changed source. The rest of the rig keeps the true one."""

import ast
import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import Any

from blocks.catalogue import IMPLEMENTATIONS
from bus.block import Block


def _file_of(module: str) -> str:
    return str(import_module(module).__file__)


def source_of(module: str) -> ast.Module:
    return ast.parse(Path(_file_of(module)).read_text(encoding="utf-8"))


class _Changed(MetaPathFinder, SourceFileLoader):
    """Finds and loads one module, changed."""

    def __init__(self, name: str, tree: ast.Module) -> None:
        SourceFileLoader.__init__(self, name, _file_of(name))
        self._code = compile(ast.fix_missing_locations(tree), self.path, "exec")

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        return spec_from_file_location(name, self.path, loader=self) if name == self.name else None

    def get_code(self, fullname: str) -> CodeType:
        return self._code


def rebuilt(kind: str, trees: Mapping[str, ast.Module]) -> type[Block]:
    """The block's class, with these modules in place of its own."""
    finders = [_Changed(name, tree) for name, tree in trees.items()]
    package, _, cls = IMPLEMENTATIONS[kind].partition(":")
    original, parent = import_module(package), import_module("blocks")
    true = {key: sys.modules.pop(key) for key in _loaded(package)}
    sys.meta_path[:0] = finders
    try:
        found: type[Block] = getattr(import_module(package), cls)
        return found
    finally:
        for finder in finders:
            sys.meta_path.remove(finder)
        for key in _loaded(package):
            del sys.modules[key]
        sys.modules.update(true)
        setattr(parent, kind, original)


def _loaded(package: str) -> list[str]:
    return [key for key in sys.modules if f"{key}.".startswith(f"{package}.")]

"""Mutants of a block's source: a comparison reversed, a constant changed, a condition dropped."""

import ast
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import Any, Final

from blocks.catalogue import IMPLEMENTATIONS
from bus.block import Block

Mutant = tuple[str, Callable[[], type[Block]]]
"""What was changed, and how to make the class."""

_OPPOSITES: Final[dict[type[ast.AST], Any]] = {
    ast.Lt: ast.GtE,
    ast.GtE: ast.Lt,
    ast.Gt: ast.LtE,
    ast.LtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
}


def _changes(node: ast.AST) -> Iterator[ast.expr]:
    match node:
        case ast.Compare(left, [operator, *rest], comparators):
            yield ast.Compare(left, [_OPPOSITES[type(operator)](), *rest], comparators)
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            yield ast.BinOp(left, _OPPOSITES[type(sign)](), right)
        case ast.BoolOp(connective, values):
            for n in range(len(values)):
                kept = values[:n] + values[n + 1 :]
                yield kept[0] if len(kept) == 1 else ast.BoolOp(connective, kept)
        case ast.UnaryOp(ast.Not(), operand):
            yield operand
        case ast.Constant(bool(flag)):
            yield ast.Constant(not flag)
        case ast.Constant(int(number)):
            yield from map(ast.Constant, {2 * number or 1, number // 2} - {number})
        case ast.Constant(float(figure)):
            yield from map(ast.Constant, {2 * figure or 1.0, figure / 2} - {figure})


class _Swap(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.expr) -> None:
        self._old, self._new = old, new

    def visit(self, node: ast.AST) -> Any:
        return ast.copy_location(self._new, node) if node is self._old else self.generic_visit(node)


class _Mutated(MetaPathFinder, SourceFileLoader):
    """Finds and loads one module, changed."""

    def __init__(self, name: str, path: Path, code: CodeType) -> None:
        SourceFileLoader.__init__(self, name, str(path))
        self._code = code

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        return spec_from_file_location(name, self.path, loader=self) if name == self.name else None

    def get_code(self, fullname: str) -> CodeType:
        return self._code


def _load(kind: str, name: str, path: Path, place: int, choice: int) -> type[Block]:
    """A private copy of the block's modules, so that the rest of the rig keeps the true ones."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    node = list(ast.walk(tree))[place]
    tree = ast.fix_missing_locations(_Swap(node, list(_changes(node))[choice]).visit(tree))
    finder = _Mutated(name, path, compile(tree, str(path), "exec"))
    package, _, cls = IMPLEMENTATIONS[kind].partition(":")
    original, parent = import_module(package), import_module("blocks")
    true = {key: sys.modules.pop(key) for key in _loaded(package)}
    sys.meta_path.insert(0, finder)
    try:
        found: type[Block] = getattr(import_module(package), cls)
        return found
    finally:
        sys.meta_path.remove(finder)
        for key in _loaded(package):
            del sys.modules[key]
        sys.modules.update(true)
        setattr(parent, kind, original)


def _loaded(package: str) -> list[str]:
    return [key for key in sys.modules if f"{key}.".startswith(f"{package}.")]


def source_mutants(kind: str) -> Iterator[Mutant]:
    spec = find_spec(IMPLEMENTATIONS[kind].partition(":")[0])
    assert spec and spec.origin
    origin = Path(spec.origin)
    root = origin.parents[2 if spec.submodule_search_locations else 1]
    for path in (
        sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
    ):
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for place, node in enumerate(ast.walk(ast.parse(path.read_text(encoding="utf-8")))):
            for choice, new in enumerate(_changes(node)):
                line = f"{path.relative_to(root).as_posix()}:{getattr(node, 'lineno', 0)}"
                title = f"{line}: {ast.unparse(node)} becomes {ast.unparse(new)}"
                yield title, partial(_load, kind, name, path, place, choice)

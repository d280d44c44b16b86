"""Mutants of a block's source: a comparison reversed, a constant changed, a condition dropped."""

import ast
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Final

from benchmarks.mutants.copies import rebuilt, source_of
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


def _mutant(kind: str, name: str, place: int, choice: int) -> type[Block]:
    tree = source_of(name)
    node = list(ast.walk(tree))[place]
    return rebuilt(kind, {name: _Swap(node, list(_changes(node))[choice]).visit(tree)})


def source_mutants(kind: str) -> Iterator[Mutant]:
    spec = find_spec(IMPLEMENTATIONS[kind].partition(":")[0])
    assert spec and spec.origin
    origin = Path(spec.origin)
    root = origin.parents[2 if spec.submodule_search_locations else 1]
    for path in (
        sorted(origin.parent.rglob("*.py")) if spec.submodule_search_locations else [origin]
    ):
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for place, node in enumerate(ast.walk(source_of(name))):
            for choice, new in enumerate(_changes(node)):
                line = f"{path.relative_to(root).as_posix()}:{getattr(node, 'lineno', 0)}"
                title = f"{line}: {ast.unparse(node)} becomes {ast.unparse(new)}"
                yield title, partial(_mutant, kind, name, place, choice)

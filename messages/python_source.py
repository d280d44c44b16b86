"""The messages in Python source: each literal or f-string that reads as words, as a template."""

import ast
import re
from collections.abc import Iterator
from itertools import islice, product
from typing import Final

from messages.templates import Hole, Piece, is_message, template

MAX_VARIANTS: Final = 16
_FIELD: Final = re.compile(r"\{(\w*)(?::[^{} ]*)?\}")
_NOT_SHOWN: Final = frozenset(
    {
        *("compile", "match", "fullmatch", "search", "sub", "findall", "startswith", "endswith"),
        *("removeprefix", "removesuffix", "partition", "rpartition", "split", "maketrans"),
        *("NamedTuple", "cast", "TypeVar", "NotImplementedError", "AssertionError", "execute"),
    }
)
"""Calls whose arguments no person reads."""


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def name_of(value: ast.AST) -> str:
    """A placeholder's name: the last name in the value that it shows."""
    match value:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name.strip("_").lower() or "value"
        case ast.Subscript(slice=ast.Constant(value=str(key))) if key.isidentifier():
            return key
        case ast.Call(func=ast.Name(id="len")):
            return "count"
        case ast.Call(func=ast.Name(id="hint")):
            return "hint"
        case ast.Call(func=ast.Name(id="map"), args=[*_, inner]) | ast.Call(args=[inner, *_]):
            return name_of(inner)
    return next(map(name_of, ast.iter_child_nodes(value)), "value")


def _is_worded(value: ast.expr) -> bool:
    match value:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.IfExp(body=one, orelse=other):
            return _is_worded(one) or _is_worded(other)
        case ast.BinOp(op=ast.Mult(), left=ast.Constant(value="s")):
            return True
    return False


def _variants(value: ast.expr) -> list[tuple[Piece, ...]]:
    """A choice of words inside an f-string makes one whole message for each choice."""
    match value:
        case ast.Constant(value=str(text)):
            return [(text,)]
        case ast.JoinedStr(values=parts):
            ways = islice(product(*map(_variants, parts)), MAX_VARIANTS)
            return [tuple(piece for part in way for piece in part) for way in ways]
        case ast.FormattedValue(value=inner, format_spec=None, conversion=-1) if _is_worded(inner):
            return _variants(inner)
        case ast.FormattedValue(value=inner):
            return [(Hole(name_of(inner)),)]
        case ast.IfExp(body=one, orelse=other):
            return _variants(one) + _variants(other)
        case ast.BinOp(op=ast.Mult(), left=ast.Constant(value="s")):
            return [("",), ("s",)]
    return [(Hole(name_of(value)),)]


def _fields(text: str) -> tuple[Piece, ...]:
    """Of a literal, which may be meant for `str.format`."""
    parts = _FIELD.split(text)
    return tuple(Hole(part or "value") if n % 2 else part for n, part in enumerate(parts))


def _shown_children(node: ast.AST) -> list[ast.AST]:
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Compare() | ast.Assert() | ast.arg():
            return [node.annotation] if isinstance(node, ast.arg) and _is_option(node) else []
        case ast.Call() if _called(node) in _NOT_SHOWN:
            return []
        case ast.Call():
            keywords = (each for each in node.keywords if each.arg != "metavar")
            return [node.func, *node.args, *keywords]
        case ast.FunctionDef() | ast.AsyncFunctionDef():
            return [node.args, *node.body]
        case ast.AnnAssign(value=value):
            return [value] if value else []
        case ast.FormattedValue(value=inner):
            return _inside(inner) if _is_worded(inner) else [inner]
        case ast.JoinedStr(values=parts):
            return [part for part in parts if isinstance(part, ast.FormattedValue)]
    return list(ast.iter_child_nodes(node))


def _is_option(argument: ast.arg) -> bool:
    return isinstance(argument.annotation, ast.Subscript) and "Annotated" in ast.unparse(argument)


def _inside(worded: ast.expr) -> list[ast.AST]:
    """What is left to search in a choice that `_variants` has already spelt out."""
    if isinstance(worded, ast.IfExp):
        return _inside(worded.body) + _inside(worded.orelse)
    return _shown_children(worded) if _is_worded(worded) else [worded]


def messages_in(node: ast.AST) -> Iterator[str]:
    ways: list[tuple[Piece, ...]] = []
    if isinstance(node, ast.JoinedStr):
        ways = _variants(node)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        ways = [_fields(node.value)]
    for pieces in ways:
        yield from filter(is_message, template(pieces))
    for child in _shown_children(node):
        yield from messages_in(child)

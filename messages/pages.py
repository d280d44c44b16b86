"""The messages of the reports' templates and scripts, and the cab page's words."""

import re
from collections.abc import Iterator
from itertools import islice, product
from typing import Final

from jinja2 import Environment, nodes

from messages.templates import Hole, Piece, is_message, template
from sautk._language.markup import reword

MAX_VARIANTS: Final = 64
_MARK: Final = re.compile("\1(\\w+)\2")
_APART: Final = "\n"
_CAPITALISED: Final = re.compile(r"[A-Z][a-z]+")
_SAID: Final = re.compile(r'\bsay\(\s*"([^"]+)"')
_CAB_WORD: Final = re.compile(r'"?([\w.]+)"?:\s+"([^"]+)"')
_MAKES_MARKUP: Final = frozenset({"own"})


def _name(value: nodes.Node) -> str:
    match value:
        case nodes.Filter(name="length"):
            return "count"
        case nodes.Name(name=name) | nodes.Getattr(attr=name):
            return name
    return next(map(_name, value.iter_child_nodes()), "value")


def _texts(value: nodes.Node) -> list[str]:
    """Each way in which an expression may come out, with marks for its holes."""
    match value:
        case nodes.TemplateData(data=text) | nodes.Const(value=str(text)):
            return [text]
        case nodes.CondExpr(expr1=one, expr2=other):
            return _texts(one) + (_texts(other) if other else [""])
        case nodes.Or(left=one, right=other):
            return _texts(one) + _texts(other)
        case nodes.Concat(nodes=parts):
            return ["".join(way) for way in islice(product(*map(_texts, parts)), MAX_VARIANTS)]
        case nodes.Call(node=nodes.Name() | nodes.Getattr(node=nodes.Name(name="parts"))):
            return [_APART]
        case nodes.Filter(name=name) if name in _MAKES_MARKUP:
            return [_APART]
    return [f"\1{_name(value)}\2"]


def _skeletons(node: nodes.Node) -> Iterator[tuple[str, ...]]:
    """The template's output in order, each part as its variants. A statement ends a message."""
    if isinstance(node, nodes.Block) and node.name == "style":
        return
    if isinstance(node, nodes.Output):
        yield from (tuple(_texts(part)) for part in node.nodes)
    for child in () if isinstance(node, nodes.Expr | nodes.Output) else node.iter_child_nodes():
        yield from _skeletons(child)
        yield ("\n",)


def _pieces(marked: str) -> list[Piece]:
    return [Hole(part) if n % 2 else part for n, part in enumerate(_MARK.split(marked))]


def _literals(node: nodes.Node) -> Iterator[str]:
    """Words that are handed to a macro, or kept in a variable or a list."""
    if isinstance(node, nodes.Call | nodes.Assign | nodes.Tuple | nodes.List | nodes.Pair):
        for child in node.iter_child_nodes():
            yield from _texts(child.value if isinstance(child, nodes.Keyword) else child)
    for child in node.iter_child_nodes():
        yield from _literals(child)


def in_template(source: str) -> Iterator[str]:
    tree = Environment().parse(source)
    parts = list(_skeletons(tree))
    found = list(_literals(tree))

    def note(text: str) -> str:
        found.append(text)
        return text

    for way in range(max(map(len, parts), default=0)):
        page = "".join(variants[min(way, len(variants) - 1)] for variants in parts)
        reword(page, note)
    for marked in found:
        for text in template(_pieces(marked.strip())):
            if is_message(text) or _CAPITALISED.fullmatch(text):
                yield text


def counted_nouns(source: str) -> list[str]:
    """In a template or in Python."""
    return re.findall(r'\bcounted\((?:[^"\n]*(?:\["\w+"\][^"\n]*)?, )?"([a-z ]+)"', source)


def in_script(source: str) -> list[str]:
    return _SAID.findall(source)


def cab_words(source: str) -> list[tuple[str, str]]:
    """Each key of the table in words.js, with its English."""
    return _CAB_WORD.findall(source.partition("WORDS = {")[2].partition("\n};")[0])

"""The rows of `sautk list`, which the docs' tables share."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final

from bus.text import bundled_text, term, tr
from orchestrator import codes
from orchestrator.faults import FAULTS
from orchestrator.faults.base import Fault
from orchestrator.files.bundled import bundled
from orchestrator.rules.book import all_rules
from orchestrator.scenario.loader import load_route, read_document

Rows = list[tuple[str, ...]]
_FEW_CHOICES: Final = 7


def _named(kind: str) -> Rows:
    return [
        (name, bundled_text(read_document(path).data.get("name", "")))
        for name, path in bundled(kind).items()
    ]


def _routes() -> Rows:
    routes = {name: load_route(path) for name, path in bundled("route").items()}
    return [
        (name, tr("{length_m:.1f} km", length_m=route.length_m / 1000), bundled_text(route.name))
        for name, route in routes.items()
    ]


def _locomotives() -> Rows:
    documents = {name: read_document(path).data for name, path in bundled("locomotive").items()}
    return [
        (name, ", ".join(f"{k}: {v}" for k, v in data.items())) for name, data in documents.items()
    ]


def _parameter(name: str, schema: dict[str, Any]) -> str:
    choices = [c for c in schema.get("items", schema).get("enum", ()) if str(c).isascii()]
    text = f"{name}={'|'.join(map(str, choices))}" if 0 < len(choices) <= _FEW_CHOICES else name
    if "default" not in schema:
        return text
    default = schema["default"]
    return f"[{name}={f'{default:g}' if type(default) is float else str(default).lower()}]"


def parameters(fault: type[Fault]) -> str:
    """Optional ones stand in brackets, with their defaults."""
    properties = fault.model_json_schema()["properties"]
    return " ".join(
        sorted(map(_parameter, properties, properties.values()), key=lambda p: p[0] == "[")
    )


def _faults() -> Rows:
    return [(name, parameters(cls), cls.description()) for name, cls in sorted(FAULTS.items())]


def _codes() -> Rows:
    return [(m.code, term(m.reaction), m.device, m.english) for m in codes.MEANINGS]


def _rules() -> Rows:
    rules = all_rules().values()
    return [(r.id, term(r.source), r.clause, term(r.block or "system"), r.sentence) for r in rules]


LISTINGS: Final[dict[str, Callable[[], Rows]]] = {
    "scenarios": partial(_named, "scenario"),
    "routes": _routes,
    "locomotives": _locomotives,
    "campaigns": partial(_named, "campaign"),
    "faults": _faults,
    "codes": _codes,
    "rules": _rules,
}

"""JSON Schema of the files that users write, from the models that read them."""

from typing import Any

from orchestrator.faults import FAULTS
from orchestrator.scenario.model import Scenario
from railway.route import Route
from railway.user_input.schema import Model

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_NOT_OF_ONE_ITEM = ("title", "description", "default")


def schema_of(kind: str) -> dict[str, Any]:
    """It lists the plain spellings; the reader also takes any letter case and look-alikes."""
    models: dict[str, type[Model]] = {"scenario": Scenario, "route": Route}
    if kind == "campaign":
        from orchestrator.suites.campaign.model import Campaign

        models[kind] = Campaign
    schema = models[kind].model_json_schema()
    definitions = schema["$defs"]
    if "Step" in definitions:
        definitions["Step"]["allOf"] = [_parameters_of(name) for name in FAULTS]
    if kind == "scenario":
        for key in ("route", "locomotive"):
            schema["properties"][key] = {"anyOf": [schema["properties"][key], {"type": "string"}]}
    tidy: dict[str, Any] = _tidy(schema)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **tidy}


def _parameters_of(name: str) -> dict[str, Any]:
    return {
        "if": {"properties": {"inject": {"const": name}}, "required": ["inject"]},
        "then": {"properties": {"with": FAULTS[name].model_json_schema()}},
    }


def _tidy(node: Any) -> Any:
    """Spell bounds as JSON Schema does, refuse unknown keys, and let one word stand for a list."""
    if isinstance(node, list):
        return [_tidy(item) for item in node]
    if not isinstance(node, dict):
        return node
    tidy = {_BOUNDS.get(key, key): _tidy(value) for key, value in node.items()}
    if tidy.get("type") == "object" and "properties" in tidy:
        tidy["additionalProperties"] = False
    if tidy.get("type") == "array" and _is_word(tidy.get("items", {})):
        notes = {key: tidy.pop(key) for key in _NOT_OF_ONE_ITEM if key in tidy}
        return {**notes, "anyOf": [tidy, tidy["items"]]}
    return tidy


def _is_word(schema: dict[str, Any]) -> bool:
    return "enum" in schema or schema.get("type") == "string"

"""The fault catalogue as the diagram offers it: each fault at the place where it happens."""

from collections.abc import Iterator
from itertools import product
from typing import Any, Final

from bus.can import messages as can_messages
from bus.rs485 import ports
from bus.wiring.units import AT_ADDRESS, FITTINGS, Fitting
from bus.wiring.wires import HANDLES
from orchestrator.faults import FAULTS
from orchestrator.faults.base import Fault
from orchestrator.scenario.model import Scenario
from railway.user_input.schema import Misplaced, build
from sautk._language import in_both

_HOMES: Final = {
    "bs_sn": ("recorder", "cassette", "clock", "kio", "database", "ram"),
    "bs_dps": ("dps",),
    "pu": ("button", "antenna", "pressure.offset"),
    "bk": ("relay", "valve"),
    "pm10": ("satellite", "coprocessor"),
    "dksv_m": ("rail_code",),
    "bs_port": ("relay.epk_contact_welded",),
    "dd_i": ("pressure",),
    "rs485": ("rs485",),
    "can": ("can",),
    "supply": ("supply",),
    "track": ("generator", "als_en"),
}
"""Of the faults that name no block, by name or by family. The rest belong to the train."""
_HOME_OF: Final = {name: home for home, names in _HOMES.items() for name in names}
_OWNERS: Final = {"equalising": "pu", **dict.fromkeys(HANDLES, "dksv_m")}
"""Parts that are wired to another block than the rest of their family."""
_PLACING: Final = frozenset({"block", "address", "cab", "button", "sensor"})
"""The parameters that can decide a fault's place."""
_EXAMPLES: Final = {"mm": 1150, "mpa": 0.05, "errors_per_min": 40, "value": 0}
_MESSAGES: Final[dict[str, dict[Any, Any]]] = {"can": can_messages.SPECS, "rs485": ports.SPECS}


def place_of(name: str, values: dict[str, Any]) -> str:
    """A block, a bus, `supply`, `track` or `train`."""
    if "block" in values:
        return str(values["block"])
    if values.get("address") in AT_ADDRESS:
        return AT_ADDRESS[values["address"]].name
    home = _HOME_OF.get(name) or _HOME_OF.get(name.partition(".")[0], "train")
    home = _OWNERS.get(values.get("button") or values.get("sensor", ""), home)
    return f"{home}_2" if values.get("cab") == 2 and f"{home}_2" in FITTINGS else home


def catalogue(scenario: Scenario, fittings: list[Fitting]) -> list[dict[str, Any]]:
    """Only what this locomotive and route can have. A parameter with one choice is `fixed`."""
    places = {fitting.name for fitting in fittings} | {*_HOMES, "train"} - set(FITTINGS)
    entries = []
    for name, cls in FAULTS.items():
        parameters = _parameters(cls, scenario, fittings)
        for place, choices in _by_place(cls, parameters, scenario).items():
            if place not in places:
                continue
            offered = [{**p, **choices.get(p["key"], {})} for p in parameters]
            texts = in_both(cls.description())
            fixed = {p["key"]: p["choices"][0] for p in offered if len(p.get("choices", ())) == 1}
            entries.append(
                {
                    "name": name,
                    "place": place,
                    "text": [text.replace("`", "") for text in texts],
                    "fixed": fixed,
                    "parameters": [p for p in offered if p["key"] not in fixed],
                }
            )
    return entries


def _parameters(cls: type[Fault], scenario: Scenario, fittings: list[Fitting]) -> list[Any]:
    specs = _MESSAGES.get(cls.name.partition(".")[0], {}).values()
    fields = {spec.name: [field.name for field in spec.layout.fields] for spec in specs}
    fitted: dict[str, list[Any]] = {
        "block": [fitting.name for fitting in fittings],
        "address": [address for fitting in fittings for address in fitting.addresses],
        "cab": list(range(1, scenario.locomotive.cabs + 1)),
    }
    parameters: list[dict[str, Any]] = []
    for key, schema in cls.model_json_schema()["properties"].items():
        flags = [True, False] if schema.get("type") == "boolean" else None
        choices = fitted.get(key) or schema.get("items", schema).get("enum") or flags
        first = choices[0] if choices else _EXAMPLES.get(key, 1)
        parameter = {"key": key, "value": schema.get("default", first)}
        if key == "field" and parameters:
            parameter.update(by_message=fields, value=fields[parameters[0]["value"]][0])
        parameters.append({**parameter, "choices": choices} if choices else parameter)
    return parameters


def _by_place(cls: type[Fault], parameters: list[Any], scenario: Scenario) -> dict[str, Any]:
    """For each place, the choices that put the fault there and pass its own check."""
    places: dict[str, Any] = {}
    for values in _combinations(parameters):
        try:
            build(cls, values).check(scenario.locomotive, scenario.route)
        except Misplaced:
            continue
        narrowed = places.setdefault(place_of(cls.name, values), {})
        for key in values.keys() & _PLACING:
            kept = narrowed.setdefault(key, {"choices": [], "value": values[key]})["choices"]
            if values[key] not in kept:
                kept.append(values[key])
    return places


def _combinations(parameters: list[Any]) -> Iterator[dict[str, Any]]:
    keys = [p["key"] for p in parameters]
    tried = [(p["key"] in _PLACING and p.get("choices")) or [p["value"]] for p in parameters]
    return (dict(zip(keys, values, strict=True)) for values in product(*tried))

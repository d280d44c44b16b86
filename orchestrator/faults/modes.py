"""Failure modes: a fault of the catalogue at one place, such as a channel, a block or a message."""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from typing import Any, Final, NamedTuple

from pydantic import TypeAdapter, ValidationError

from bus.additions import Additions, added
from bus.rs485 import ports
from bus.text import tr
from bus.wiring.units import AT_ADDRESS, FITTINGS
from orchestrator.faults import FAULTS
from orchestrator.faults.base import Fault
from orchestrator.rack.depot import fitted
from railway.route import Route
from railway.settings import Locomotive
from railway.user_input.schema import Misplaced, build, first_error
from railway.user_input.spelling import hint, shown

EXAMPLES: Final = {"mm": 1150, "mpa": 0.05, "errors_per_min": 40, "value": 0, "section": 1}
"""For the sizes that have no default."""


class Mode(NamedTuple):
    fault: str
    with_: dict[str, Any]
    """The parameters that say where it is. Sizes, such as `percent`, are left out."""
    unit: str
    example: Fault
    """One that can be played."""


def failure_modes(locomotive: Locomotive, route: Route | None = None) -> list[Mode]:
    """Every mode that this locomotive and route can have, in the catalogue's order."""
    blocks = {fitting.name for fitting in fitted(locomotive)}
    found = []
    for name in FAULTS:
        choices = places(name)
        for values in product(*choices.values()):
            where = dict(zip(choices, values, strict=True))
            fault = next(_examples(name, where, locomotive, route), None)
            if fault and (fault.unit in blocks or fault.unit not in FITTINGS):
                found.append(Mode(name, place_of(name, fault.plain()), fault.unit, fault))
    return found


def all_units() -> list[str]:
    """Of every locomotive and route."""
    faults = (
        cls.model_construct(**dict(zip(places(name), values, strict=True)))
        for name, cls in FAULTS.items()
        for values in product(*places(name).values())
    )
    return sorted({fault.unit for fault in faults})


def read_parameter(fault: str, key: str, value: Any) -> Any:
    """One parameter as a run's record shows it. Raises `Misplaced`."""
    if key not in (names := FAULTS[fault].key_names()):
        advice = hint(key, names) if names else tr("it takes none")
        cause = tr("unknown key {key}; {advice}", key=shown(key), advice=advice)
        raise Misplaced(("with", key), cause)
    try:
        return _adapter(fault, key).validate_python(value)
    except ValidationError as error:
        raise Misplaced(("with", key), str(first_error(error))) from None


@cache
def _adapter(fault: str, key: str) -> TypeAdapter[Any]:
    return TypeAdapter(FAULTS[fault].model_fields[key].rebuild_annotation())


def place_of(name: str, values: dict[str, Any]) -> dict[str, Any]:
    """Of a fault's parameters, those that tell its modes apart."""
    return {key: value for key, value in values.items() if key in places(name)}


def label(name: str, values: dict[str, Any]) -> str:
    """As `block.hang (block=pu)`."""

    def said(value: Any) -> str:
        if isinstance(value, dict):
            return f"{said(value['from'])}..{said(value['to'])}"
        if isinstance(value, list | tuple):
            return "+".join(map(said, value))
        if isinstance(value, bool):
            return str(value).lower()
        return f"{value:.10g}" if isinstance(value, float) else str(value)

    shown = [f"{key}={said(value)}" for key, value in values.items() if (key, value) != ("cab", 1)]
    return f"{name} ({', '.join(shown)})" if shown else name


def places(name: str) -> dict[str, tuple[Any, ...]]:
    """Each parameter that is a choice and not a size, with its values."""
    return _places(name, added())


@lru_cache(maxsize=1024)
def _places(name: str, _: Additions) -> dict[str, tuple[Any, ...]]:
    found: dict[str, tuple[Any, ...]] = {}
    for key, schema in FAULTS[name].model_json_schema()["properties"].items():
        if key == "address":
            found[key] = tuple(sorted(AT_ADDRESS))
        elif schema.get("type") == "boolean":
            found[key] = (True, False)
        elif values := schema.get("items", schema).get("enum"):
            # The schema lists the Russian aliases too.
            found[key] = tuple(value for value in values if str(value).isascii())
    return found


def _examples(
    name: str, where: dict[str, Any], locomotive: Locomotive, route: Route | None
) -> Iterator[Fault]:
    fields = FAULTS[name].model_fields
    sizes = {key: EXAMPLES[key] for key in EXAMPLES if key in fields and fields[key].is_required()}
    tried: list[dict[str, Any]] = [{}]
    if "section" in fields:
        tried = [{"section": n} for n in range(len(route.sections) if route else 0, 0, -1)]
    elif "field" in fields:
        specs: dict[Any, Any] = added().named if name.startswith("can.") else ports.SPECS
        layouts = [spec.layout for spec in specs.values() if spec.name == where.get("message")]
        tried = [{"field": field.name} for layout in layouts for field in layout.fields]
    for more in tried:
        try:
            fault = build(FAULTS[name], sizes | more | where)
            fault.check(locomotive, route)
        except Misplaced:
            continue
        yield fault

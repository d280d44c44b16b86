"""The fields of each kind of event, and how an expectation may spell their values."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Annotated, Any, Final, get_args

from pydantic import TypeAdapter, ValidationError

from bus.signals import Voice
from bus.text import tr
from orchestrator import codes
from orchestrator.faults import FAULTS
from orchestrator.names import NODES, RUSSIAN_BUTTONS, Button
from orchestrator.scenario.steps import Step
from railway.user_input.schema import Misplaced, first_error
from railway.user_input.spelling import (
    Vocabulary,
    fold,
    hint,
    read_flag,
    read_number,
    read_whole,
    shown,
)

Reader = Callable[[Any], Any]


def _one_of(what: str, values: Iterable[Any]) -> Reader:
    return Vocabulary(what, values, {}).read


def _count(value: Any) -> int:
    if (number := read_whole(value)) < 0:
        raise ValueError(tr("{value} is out of range; it must be at least 0", value=shown(value)))
    return number


def _several(read: Reader) -> Reader:
    return lambda value: " ".join(sorted(map(read, str(value).split())))


def _step_value(name: str, value: Any) -> Any:
    field = Step.model_fields[name]
    annotation: Any = Annotated[field.annotation, field]
    adapter = TypeAdapter(annotation)
    try:
        return adapter.dump_python(adapter.validate_python(value), mode="json")
    except ValidationError as error:
        raise ValueError(str(first_error(error))) from None


_BUTTON: Final = Vocabulary("button", get_args(get_args(Button)[0]), RUSSIAN_BUTTONS).read
_FAULT: Final = _one_of("fault", FAULTS)
_STEP_KEYS: Final = [k for k in Step.model_fields if k not in ("at_s", "at_m", "with_")]
FIELDS: Final[dict[str, dict[str, Reader]]] = {
    "diagnostic": {
        "code": codes.known_code,
        "active": read_flag,
        "meaning": _one_of("meaning", sorted({m.variant for m in codes.MEANINGS if m.variant})),
    },
    "voice": {"code": _one_of("voice", map(int, Voice))},
    "vigilance": {"cause": _one_of("cause", ("aspect", "periodic", "rollaway", "tskbm"))},
    "button": {"name": _BUTTON, "accepted": read_flag, "with_os": read_flag},
    "link": {"block": NODES.read, "up": read_flag},
    "fault": {"name": _FAULT, "active": read_flag},
    "fault_effect": {"name": _FAULT},
    "step": {
        "action": _one_of("action", _STEP_KEYS),
        **{key: partial(_step_value, key) for key in _STEP_KEYS},
    },
    "generator": {"section": _count},
    "brake_coefficient": {"value": read_number},
    "brake_pipe": {"broken": read_flag},
    "hot_box": {"alarm": _one_of("alarm", (0, 1, 2)), "wagon": _count},
    "train_data": {"single": read_flag, "axles": _count, "length_m": _count, "mass_t": _count},
    "ground_limit": {"number": _count, "speed_kmh": _count, "placed": read_flag},
    "tape_mark": {"button": _BUTTON, "marks": _count},
    "train_ahead": {"at_m": read_number},
    "display": {"codes": _several(codes.known_code)},
    "dps_lamps": {"lit": _several(_one_of("channel", ("1.1", "1.2", "2.1", "2.2")))},
    "processor": {"name": str, "cause": _one_of("cause", ("power_on", "watchdog"))},
    "can_withheld": {"id": _count},
}


def read_fields(kind: str, given: dict[str, str]) -> dict[str, Any]:
    """As an event would hold them. Raises `Misplaced` for what no event of this kind can have."""
    own = FIELDS[kind]
    readers = own | {"t_s": read_number, "source": NODES.read, "kind": _one_of("kind", [kind])}
    fields = {}
    for key, value in given.items():
        name = fold(key)
        if name not in readers:
            raise Misplaced(
                ("with", key),
                tr(
                    "a {kind} event has no field {key}; {hint}",
                    kind=kind,
                    key=shown(key),
                    hint=hint(key, own),
                ),
            )
        try:
            fields[name] = readers[name](value)
        except ValueError as error:
            raise Misplaced(("with", key), str(error)) from None
    return fields

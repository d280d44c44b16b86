"""The fault catalogue. A fault is a physical cause: none names a code, and no block sees one."""

from typing import Final

from orchestrator.faults import (
    brakes,
    can,
    characters,
    inputs,
    line,
    memory,
    messages,
    sensors,
    supply,
)
from orchestrator.faults.base import Fault

FAULTS: Final[dict[str, type[Fault]]] = {
    cls.name: cls
    for module in (sensors, inputs, brakes, supply, memory, line, characters, can, messages)
    for cls in vars(module).values()
    if isinstance(cls, type) and issubclass(cls, Fault) and "name" in vars(cls)
}

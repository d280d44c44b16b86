"""The names that scenarios use for blocks, buttons and codes."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Any, Final, Literal

from pydantic_core import CoreSchema, core_schema

from bus.additions import Additions, added
from bus.text import tr
from bus.wiring.units import FITTINGS
from railway.user_input.schema import Spelled
from railway.user_input.spelling import Vocabulary, shown

RUSSIAN_BLOCKS: Final = {
    **{f.unit.russian + ("" if f.cab == 1 else " 2"): name for name, f in FITTINGS.items()},
    "БК": "bk",
    "БК 2": "bk_2",
    "БС-СН/САУТ-К": "bs_sn",
    "BK-SAUT-K": "bk",
}
BLOCKS: Final = Vocabulary("block", FITTINGS, RUSSIAN_BLOCKS)
RUSSIAN_BUTTONS: Final = {
    "К20": "k20",
    "ПОДТЯГ": "podtyag",
    "ОТПРАВ": "otprav",
    "ОС": "os",
    "РБ": "rb",
    "РБС": "rbs",
    "ВК": "vk",
}


class InForce:
    """Marks a name out of a table that grows with the user's additions. It is made for each."""

    def __init__(self, make: Callable[[Additions], Vocabulary[str]]) -> None:
        self._make = lru_cache(maxsize=8)(make)

    def read(self, value: Any) -> str:
        return self._make(added()).read(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> dict[str, Any]:
        return {"enum": sorted(set(self._make(added()).values()))}


NODES: Final = InForce(lambda now: Vocabulary(tr("block"), [*FITTINGS, *now.nodes], RUSSIAN_BLOCKS))
"""Our blocks and the added nodes."""
BlockName = Annotated[str, NODES]
Button = Annotated[
    Literal["k20", "podtyag", "otprav", "os", "rb", "rbs", "vk"], Spelled("button", RUSSIAN_BUTTONS)
]


def read_code(value: Any) -> str:
    """01-11, 1-11, 01.11 and 0111 are one code."""
    text = str(value).strip()
    match = re.fullmatch(r"([0-9]{1,2})\s*[-.,–—_ ]\s*([0-9]{1,2})", text)
    match = match or re.fullmatch(r"([0-9]{1,2})([0-9]{2})", text)
    if not match:
        raise ValueError(
            tr("{value} is not a code; write address-error, as 01-11", value=shown(value))
        )
    return f"{int(match[1]):02d}-{int(match[2]):02d}"

"""The names that scenarios use for blocks, buttons and codes."""

import re
from typing import Annotated, Any, Final, Literal

from bus.text import tr
from bus.wiring.units import FITTINGS
from railway.user_input.schema import Spelled, one_of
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


BlockName = Annotated[str, *one_of(BLOCKS)]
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

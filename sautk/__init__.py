"""sautk: an emulator and test rig for the SAUT-K train-protection system.

The names in `__all__`, and those of `sautk.rules`, are the whole public interface, and keep working
in later releases. They are imported on first use, so importing the package costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bus.block import Block, Heard, Inbox, Outbox, Said, Setup
    from bus.character_block import CharacterBlock
    from orchestrator.errors import InputError, RigError
    from orchestrator.hosts.kit import (
        LineBlock,
        Transaction,
        decode_can,
        decode_rs485,
        encode_can,
        encode_rs485,
        stock_block,
    )
    from sautk._api import Result, run
    from sautk._block_rig.rig import BlockRig
    from sautk._diagnose import diagnose
    from sautk._diagnosis.answer import Diagnosis
    from sautk._live import Rig

__version__ = "0.1.0"
__all__ = [
    "Block",
    "BlockRig",
    "CharacterBlock",
    "Diagnosis",
    "Heard",
    "Inbox",
    "InputError",
    "LineBlock",
    "Outbox",
    "Result",
    "Rig",
    "RigError",
    "Said",
    "Setup",
    "Transaction",
    "decode_can",
    "decode_rs485",
    "diagnose",
    "encode_can",
    "encode_rs485",
    "run",
    "stock_block",
]

_HOMES = {
    "bus.block": ("Block", "Heard", "Inbox", "Outbox", "Said", "Setup"),
    "bus.character_block": ("CharacterBlock",),
    "orchestrator.errors": ("InputError", "RigError"),
    "orchestrator.hosts.kit": (
        *("LineBlock", "Transaction", "stock_block"),
        *("decode_can", "encode_can", "decode_rs485", "encode_rs485"),
    ),
    "sautk._api": ("Result", "run"),
    "sautk._block_rig.rig": ("BlockRig",),
    "sautk._diagnosis.answer": ("Diagnosis",),
    "sautk._diagnose": ("diagnose",),
    "sautk._live": ("Rig",),
}


def __getattr__(name: str) -> Any:
    from sautk._shadowing import refuse_shadows

    if name == "rules":
        return import_module("sautk.rules")
    for home, names in _HOMES.items():
        if name in names:
            refuse_shadows()
            globals()[name] = getattr(import_module(home), name)
            return globals()[name]
    raise AttributeError(f"module 'sautk' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

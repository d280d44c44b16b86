"""How a scenario is run, as opposed to what happens in it. None of this changes the trace."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

MODES: Final = ("processes", "inprocess")
WATCHDOG_S: Final = 10.0


@dataclass(frozen=True)
class Options:
    mode: str = "inprocess"
    replace: dict[str, str] = field(default_factory=dict)
    """From a block's name to the `module:Class` that stands in for it."""
    external: tuple[str, ...] = ()
    """Blocks that someone else starts."""
    listen: str | None = None
    """Where the hub waits for them."""
    keys: Path | None = None
    watchdog_s: float | None = WATCHDOG_S
    realtime: bool = False
    log_level: str = "warning"

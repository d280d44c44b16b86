"""How a scenario is run, as opposed to what happens in it. Only users' code changes the trace."""

import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Final, Self

from bus.additions import Additions, additions
from bus.text import tr
from orchestrator.errors import InputError

MODES: Final = ("processes", "inprocess")
WATCHDOG_S: Final = 10.0
START_S: Final = 25.0
DEFAULT_ENDPOINT: Final = "tcp://127.0.0.1:7485"
TIMEOUT_FACTOR: Final = "SAUTK_TIMEOUT_FACTOR"
MAX_TIMEOUT_FACTOR: Final = 1000
_PATHS: Final = ("keys", "waiver_file")


def time_limit_s(usual_s: float) -> float:
    """A limit on the wall clock, lengthened as the environment asks for a slow machine."""
    given = os.environ.get(TIMEOUT_FACTOR, "").strip() or "1"
    with suppress(ValueError):
        if 1 <= float(given) <= MAX_TIMEOUT_FACTOR:
            return usual_s * float(given)
    raise InputError(
        tr(
            "{timeout_factor}={given}: write a number from 1 to {max_timeout_factor}",
            timeout_factor=TIMEOUT_FACTOR,
            given=given,
            max_timeout_factor=MAX_TIMEOUT_FACTOR,
        )
    )


@dataclass(frozen=True)
class Options:
    mode: str = "inprocess"
    replace: dict[str, str] = field(default_factory=dict)
    """From a block's name to the `module:Class` that stands in for it."""
    external: tuple[str, ...] = ()
    """Blocks that someone else starts."""
    listen: str | None = None
    """Where the hub waits for them, if not at DEFAULT_ENDPOINT."""
    keys: Path | None = None
    watchdog_s: float | None = field(default_factory=lambda: time_limit_s(WATCHDOG_S))
    """How long a block may take over one wake-up. None waits for ever, for its start too."""
    realtime: bool = False
    log_level: str = "warning"
    start_s: float = field(default_factory=lambda: time_limit_s(START_S))
    """How long a block may take to load or to join."""
    launch: dict[str, str] = field(default_factory=dict)
    """From a block's name to the command that starts the user's program for it."""
    firmware: dict[str, str] = field(default_factory=dict)
    """From a block's name to the flash image that runs as it."""
    board: str | None = None
    strict: bool = False
    """A step that is never reached fails the run."""
    waivers: dict[str, str] = field(default_factory=dict)
    """From a rule's id to the reason for accepting its breach."""
    waiver_file: Path | None = None
    """Where they were read from."""
    rule_files: dict[str, str] = field(default_factory=dict)
    """From the path of each file of the user's rules to its text."""
    dbc: dict[str, str] = field(default_factory=dict)
    """The same, for the user's DBC files."""
    add: dict[str, str] = field(default_factory=dict)
    """From the name of each further node on CAN to its `module:Class`."""

    @property
    def additions(self) -> Additions:
        return additions(self.dbc, tuple(self.add), tuple(self.own_blocks))

    @property
    def classes(self) -> dict[str, str]:
        """The user's Python classes, by block."""
        return self.replace | self.add

    @property
    def with_our_blocks(self) -> "Options":
        """For the run that a user's block is compared with. We have none for an added node."""
        return Options(self.mode if self.add else "inprocess", dbc=self.dbc, add=self.add)

    @property
    def stand_ins(self) -> dict[str, dict[str, str]]:
        """The user's blocks by the flag that gives them, each with what follows its `=`."""
        return {
            "--replace": self.replace,
            "--launch": self.launch,
            "--firmware": self.firmware,
            "--external": dict.fromkeys(self.external, ""),
            "--add": self.add,
        }

    @property
    def own_blocks(self) -> dict[str, str]:
        """The user's blocks, each with its class, its command, its image or `external`."""
        given = self.stand_ins.values()
        return {name: source or "external" for blocks in given for name, source in blocks.items()}

    @property
    def all_ours(self) -> bool:
        """No block, rule or message is the user's."""
        return not (self.own_blocks or self.rule_files or self.dbc)

    def as_data(self) -> dict[str, Any]:
        """Plain enough for JSON."""
        plain = {key: str(value) for key in _PATHS if (value := getattr(self, key))}
        return asdict(self) | plain | {"external": list(self.external)}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        paths = {key: Path(data[key]) for key in _PATHS if data.get(key)}
        fields: dict[str, Any] = data | paths | {"external": tuple(data.get("external", ()))}
        return cls(**fields)

"""What the two bridges share: their log, and inputs given as steps so that the run replays."""

from typing import Any, ClassVar, Final

from bus.text import tr
from orchestrator.engine.emulator import Emulator
from orchestrator.errors import RigError
from orchestrator.scenario.model import MAX_STEPS
from orchestrator.session import Attachment, Session
from railway.user_input.schema import Misplaced

REOPEN_S: Final = 1.0
"""Between attempts to open a port or an interface that has gone away."""


class Bridge(Attachment):
    name: ClassVar[str]

    def __init__(self) -> None:
        self._warned: set[str] = set()

    def start(self, session: Session) -> None:
        self.session = session

    def warn_once(self, message: str, **fields: Any) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.session.log("warning", message, self.name, **fields)

    def give(self, rig: Emulator, action: str, **fields: Any) -> None:
        if len(rig.scenario.steps) + len(rig.live_steps) >= MAX_STEPS:
            # Finished in the ordinary way, the run replays to its last frame.
            rig.finish()
            limit = tr("{max_steps} steps", max_steps=MAX_STEPS)
            message = tr("the bench's inputs have filled the run's record, which holds {limit}")
            raise RigError(message.format(limit=limit))
        try:
            rig.act({action: fields})
        except Misplaced as error:
            self.warn_once(tr("an input from the bench was refused"), cause=str(error))

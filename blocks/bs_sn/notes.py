"""What the stages have to tell. Any of them may add to it, and only `act` reads it."""

from collections import deque
from typing import Any, Final

from bus.signals import Voice

MAX_WAITING_VOICES: Final = 16


class Notes:
    def __init__(self, speaks: bool) -> None:
        self.events: list[dict[str, Any]] = []
        self.voices: deque[Voice] = deque(maxlen=MAX_WAITING_VOICES if speaks else 0)
        self.say = self.voices.append

    def event(self, kind: str, **fields: Any) -> None:
        """For the timeline and the recorder."""
        self.events.append({"kind": kind, **fields})

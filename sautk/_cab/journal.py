"""The latest events in words, in English and in Russian."""

from collections import deque
from typing import Any, Final

from bus.text import term
from orchestrator.recording.batch import Batch, Event, Observer, Sample
from orchestrator.recording.narrative import VOICE_TEXTS, changes, describe
from sautk._language import in_both

KEPT: Final = 200
_QUIET: Final = frozenset({"fault_effect", "dps_lamps", "train_ahead", "display"})
_PLAIN: Final = frozenset({"diagnostic", "fault", "link", "button", "step"})
"""Their lines are understood without the kind before them."""


class Journal(Observer):
    def __init__(self) -> None:
        self.entries: deque[dict[str, Any]] = deque(maxlen=KEPT)
        self._serial = 0
        self._last: list[Sample] = []

    def observe(self, batch: Batch) -> None:
        for event in batch.events:
            # The button's own event says what came of a press.
            if event["kind"] not in _QUIET and event.get("action") not in ("press", "keys"):
                self.add(event["t_s"], event["kind"], _text(event))
        for sample in batch.samples:
            for line in changes([*self._last, sample]):
                self.add(*line)
            self._last = [sample]

    def add(self, t_s: float, kind: str, text: str) -> None:
        self._serial += 1
        texts = in_both(text)
        self.entries.append({"serial": self._serial, "t_s": t_s, "kind": kind, "text": texts})


def _text(event: Event) -> str:
    if event["kind"] == "voice" and event["code"] in VOICE_TEXTS:
        return VOICE_TEXTS[event["code"]]
    _, kind, text = describe(event)
    return text if kind in _PLAIN else term(kind, kind.replace("_", " ")) + ": " + text

"""PM10's keypad. Key 1 is the manual's (Appendix Б); the train-data form is ours.

1   opens or closes the diagnostics window
2   opens the form: mode (0 freight, 1 single), axles, length and mass, each ended by #
*   leaves any window and discards the form
"""

from typing import Final

from bus.can_messages import TrainData

FORM: Final = (
    ("single", range(2)),
    ("axles", range(2, 1001)),
    ("length_m", range(10, 5001)),
    ("mass_t", range(10, 30_001)),
)
MAX_DIGITS: Final = 5


class Keypad:
    def __init__(self) -> None:
        self.window = "main"
        self.typed = ""
        self._entered: list[int] = []

    @property
    def field(self) -> str | None:
        """The form's field that is being typed."""
        return FORM[len(self._entered)][0] if self.window == "train_data" else None

    def press(self, key: str) -> TrainData | None:
        """Returns the train data when the key completes the form."""
        if key == "*":
            self._show("main")
        elif self.window == "train_data":
            return self._fill(key)
        elif key == "1":
            self._show("main" if self.window == "diagnostics" else "diagnostics")
        elif key == "2":
            self._show("train_data")
        return None

    def _show(self, window: str) -> None:
        self.window, self.typed, self._entered = window, "", []

    def _fill(self, key: str) -> TrainData | None:
        if key != "#":
            self.typed = (self.typed + key)[:MAX_DIGITS]
            return None
        typed, self.typed = self.typed, ""
        if typed.isdecimal() and int(typed) in FORM[len(self._entered)][1]:
            self._entered.append(int(typed))
        if len(self._entered) < len(FORM):
            return None
        single, axles, length_m, mass_t = self._entered
        self._show("main")
        return TrainData(axles, bool(single), length_m, mass_t)

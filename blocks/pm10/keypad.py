"""PM10's keypad. Key 1 is the manual's (Appendix Б); the train-data form is ours.

1   opens or closes the diagnostics window
2   opens the form: mode (0 freight, 1 single), axles, length and mass, each ended by #
3   opens the command line: a number, then # (BLOK's К72, К73, К799 and К800)
    *   leaves any window and discards the form
"""

from typing import Final

from bus.can.messages import KeypadCommand, TrainData

FORM: Final = (
    ("single", range(2)),
    ("axles", range(2, 1001)),
    ("length_m", range(10, 5001)),
    ("mass_t", range(10, 30_001)),
)
MAX_DIGITS: Final = 5
_WINDOWS: Final = {"1": "diagnostics", "2": "train_data", "3": "command"}


class Keypad:
    def __init__(self) -> None:
        self.window = "main"
        self.typed = ""
        self._entered: list[int] = []

    @property
    def field(self) -> str | None:
        """The form's field that is being typed."""
        return FORM[len(self._entered)][0] if self.window == "train_data" else None

    def press(self, key: str) -> TrainData | KeypadCommand | None:
        """Returns what the key completes, if anything."""
        if key == "*":
            self._show("main")
        elif self.window not in ("train_data", "command"):
            opened = _WINDOWS.get(key, self.window)
            self._show("main" if key == "1" and self.window == opened else opened)
        elif key != "#":
            self.typed = (self.typed + key)[:MAX_DIGITS]
        elif self.typed.isdecimal():
            number, self.typed = int(self.typed), ""
            if self.window == "train_data":
                return self._fill(number)
            self._show("main")
            return KeypadCommand(number)
        return None

    def _show(self, window: str) -> None:
        self.window, self.typed, self._entered = window, "", []

    def _fill(self, number: int) -> TrainData | None:
        if number in FORM[len(self._entered)][1]:
            self._entered.append(number)
        if len(self._entered) < len(FORM):
            return None
        single, axles, length_m, mass_t = self._entered
        self._show("main")
        return TrainData(axles, bool(single), length_m, mass_t)

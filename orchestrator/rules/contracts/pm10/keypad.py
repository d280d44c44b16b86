"""What PM10's keys mean, as docs/interfaces/blocks.md states it."""

from typing import Final

from bus.can.messages import KeypadCommand, TrainData

FIELDS: Final = {
    "single": (0, 1),
    "axles": (2, 1000),
    "length_m": (10, 5000),
    "mass_t": (10, 30_000),
}
DIGITS: Final = 5
LARGEST_COMMAND: Final = 0xFFFF


class Form:
    def __init__(self) -> None:
        self._window, self._typed = "main", ""
        self._filled: dict[str, int] = {}

    @property
    def shown(self) -> tuple[str, str | None, str]:
        """The window, the field and the digits."""
        filling = self._window == "train_data"
        return self._window, list(FIELDS)[len(self._filled)] if filling else None, self._typed

    def press(self, key: str) -> TrainData | KeypadCommand | None:
        """The message that the key completes."""
        match self._window, key:
            case (_, "*") | ("diagnostics", "1"):
                self._open("main")
            case "main" | "diagnostics", "1" | "2" | "3":
                self._open(("diagnostics", "train_data", "command")[int(key) - 1])
            case "command", "#" if self._typed:
                number = min(int(self._typed), LARGEST_COMMAND)
                self._open("main")
                return KeypadCommand(number)
            case "train_data", "#" if self._typed:
                return self._enter(int(self._typed))
            case "command" | "train_data", _ if key != "#" and len(self._typed) < DIGITS:
                self._typed += key
        return None

    def _open(self, window: str) -> None:
        self._window, self._typed, self._filled = window, "", {}

    def _enter(self, number: int) -> TrainData | None:
        field, filled, self._typed = list(FIELDS)[len(self._filled)], self._filled, ""
        if FIELDS[field][0] <= number <= FIELDS[field][1]:
            filled[field] = number
        if len(filled) < len(FIELDS):
            return None
        self._open("main")
        single = bool(filled["single"])
        return TrainData(filled["axles"], single, filled["length_m"], filled["mass_t"])

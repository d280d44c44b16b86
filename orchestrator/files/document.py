"""A file's content with the line of every value, so that an error can point at it."""

from dataclasses import dataclass, field
from typing import Any

from bus.text import joined
from orchestrator.errors import InputError
from railway.user_input.schema import Location, M, Misplaced, build
from railway.user_input.spelling import fold


@dataclass
class Document:
    source: str
    data: Any = None
    """Mappings, lists, text and None. The models make numbers and flags of the text."""
    lines: dict[Location, int] = field(default_factory=dict)
    places: dict[Location, str] = field(default_factory=dict)
    """For tables, in place of `lines`: the file with the line, or with the sheet and the cell."""

    def error(self, location: Location, cause: str) -> InputError:
        location = tuple(fold(part) if isinstance(part, str) else part for part in location)
        known = location
        while known and known not in (self.places or self.lines):
            known = known[:-1]
        line = f":{self.lines.get(known, 1)}" if self.lines else ""
        path = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p[:60]}" for p in location)
        if cause.startswith("unknown key"):
            path = path.rpartition(".")[0]
        place = self.places.get(known, f"{self.source}{line}")
        return InputError(joined(": ", filter(None, (place, path.removeprefix("."), cause))))

    def build(self, model: type[M]) -> M:
        try:
            return build(model, self.data)
        except Misplaced as error:
            raise self.error(error.location, str(error)) from None

    def key(self, name: str) -> str | None:
        """How this document spells one of its top-level keys."""
        keys = self.data if isinstance(self.data, dict) else ()
        return next((key for key in keys if fold(str(key)) == name), None)

"""From a table's lengths and places to metres from the start of the route."""

from typing import Final

from bus.text import tr
from orchestrator.files.tables.header import PLACES
from orchestrator.files.tables.rows import Entry
from railway.user_input.quantities import PICKET, read_coordinate, read_quantity, unit_in
from railway.user_input.spelling import shown

_TOLERANCE_M: Final = 0.5


def quantity(entry: Entry, key: str, unit: str) -> float:
    try:
        return read_quantity(entry.text(key), unit, entry.values[key].unit)
    except ValueError as error:
        raise entry.error(key, str(error)) from None


def _coordinate_m(entry: Entry, key: str) -> float | None:
    text, in_pickets = entry.text(key), entry.values[key].unit == PICKET
    try:
        found_m = read_coordinate(text)
        return read_coordinate(f"ПК {text}") if found_m is None and in_pickets else found_m
    except ValueError as error:
        raise entry.error(key, str(error)) from None


def _place(entry: Entry, key: str) -> tuple[float, bool | None]:
    """In metres, and whether it is a railway coordinate; None if it may be."""
    value = entry.values[key]
    if (coordinate_m := _coordinate_m(entry, key)) is not None:
        return coordinate_m, True
    doubtful = value.coordinate or (unit_in(value.text) or value.unit) == "km"
    return quantity(entry, key, "m"), None if doubtful else False


class Places:
    def __init__(self, entries: list[Entry]) -> None:
        sections = [entry for entry in entries if entry.kind == "section"]
        self.start_m = self._start_m(entries, sections)
        self.lengths_m = self._lengths_m(sections)
        """None where a section's row does not give one."""
        self._length_m = sum(filter(None, self.lengths_m))
        self._refuse_a_bare_total(sections)

    def position_m(self, entry: Entry, key: str) -> float:
        place_m, is_coordinate = _place(entry, key)
        text = shown(entry.text(key))
        if is_coordinate is None and self.start_m:
            if self.start_m <= place_m <= self._length_m:
                cause = tr(
                    "{text} may be a coordinate or a distance from the start; write it with пк",
                    text=text,
                )
                raise entry.error(key, cause)
            is_coordinate = place_m >= self.start_m
        if not is_coordinate:
            return place_m
        position_m = round(place_m - (self.start_m or 0), 6)
        if 0 <= position_m <= self._length_m:
            return position_m
        if self.start_m is None:
            cause = tr("{text} is a railway coordinate, so the route needs its start_km", text=text)
            raise entry.error(key, cause)
        from_km, to_km = self.start_m / 1000, (self.start_m + self._length_m) / 1000
        message = tr("{text} is outside the route, km {from_km:.3f} to {to_km:.3f}")
        raise entry.error(key, message.format(text=text, from_km=from_km, to_km=to_km))

    @staticmethod
    def _start_m(entries: list[Entry], sections: list[Entry]) -> float | None:
        for entry in entries:
            if entry.kind == "route" and entry.text("start_km"):
                if (coordinate_m := _coordinate_m(entry, "start_km")) is not None:
                    return coordinate_m
                return round(quantity(entry, "start_km", "km") * 1000, 6)
        if sections and sections[0].text("from_m"):
            return _place(sections[0], "from_m")[0]
        if sections and sections[0].text("to_m") and sections[0].text("length_m"):
            return _place(sections[0], "to_m")[0] - quantity(sections[0], "length_m", "m")
        return None

    def _lengths_m(self, sections: list[Entry]) -> list[float | None]:
        lengths_m: list[float | None] = []
        reached_m, start_m = 0.0, self.start_m or 0
        for entry in sections:
            ends_m = {key: _place(entry, key)[0] for key in PLACES[:2] if entry.text(key)}
            # Its ends are coordinates, or else distances from the start.
            origin_m = start_m if min(ends_m.values(), default=0) >= start_m + reached_m - 1 else 0
            length_m = quantity(entry, "length_m", "m") if entry.text("length_m") else None
            if ends_m.get("to_m", float("inf")) < ends_m.get("from_m", 0):
                raise entry.error("to_m", tr("coordinates must rise along the route"))
            if length_m is None and "to_m" in ends_m:
                length_m = round(ends_m["to_m"] - origin_m - reached_m, 6)
            for key, due_m in (("from_m", reached_m), ("to_m", reached_m + (length_m or 0))):
                if key in ends_m and abs(ends_m[key] - origin_m - due_m) > _TOLERANCE_M:
                    due_km, text = (start_m + due_m) / 1000, shown(entry.text(key))
                    message = tr("by the lengths this is km {due_km:.3f}, not {text}")
                    raise entry.error(key, message.format(due_km=due_km, text=text))
            lengths_m.append(length_m)
            reached_m += length_m or 0
        return lengths_m

    def _refuse_a_bare_total(self, sections: list[Entry]) -> None:
        filled = [{key for key in entry.values if entry.text(key)} for entry in sections]
        if (
            len(sections) < 3
            or filled[-1] != {"length_m"}
            or not all("name" in f for f in filled[:-1])
        ):
            return
        above_m = sum(filter(None, self.lengths_m[:-1]))
        if abs(above_m - (self.lengths_m[-1] or 0)) < _TOLERANCE_M:
            cause = tr(
                "this is the sum of the lengths above; name the section, or write Итого in its row"
            )
            raise sections[-1].error("length_m", cause)

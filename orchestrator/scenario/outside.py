"""What comes into the rig from outside it. Each is a step, so a run with a bench replays alone."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from bus.text import tr
from railway.user_input.schema import Flag, Misplaced, Model, Whole
from railway.user_input.spelling import read_whole, shown


def _read_hex_or_whole(value: Any) -> int:
    if isinstance(value, str) and value.strip().lower().startswith("0x"):
        try:
            return int(value, 16)
        except ValueError:
            raise ValueError(tr("expected a number, found {value}", value=shown(value))) from None
    return read_whole(value)


def _read_payload(value: Any) -> str:
    try:
        payload = bytes.fromhex(value)
    except (TypeError, ValueError):
        raise ValueError(
            tr("expected bytes in hexadecimal, found {value}", value=shown(value))
        ) from None
    if len(payload) > 8:
        raise ValueError(tr("a CAN 2.0 frame holds at most 8 bytes"))
    return payload.hex()


Hex = Annotated[int, BeforeValidator(_read_hex_or_whole)]


class OutsideFrame(Model):
    id: Annotated[Hex, Field(ge=0, lt=2**29)]
    data: Annotated[str, BeforeValidator(_read_payload)] = ""
    extended: Flag = False

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.id >= 2**11 and not self.extended:
            raise Misplaced(("id",), tr("an identifier above 0x7FF needs extended: true"))
        return self


class OutsideWord(Model):
    address: Annotated[Whole, Field(ge=1, le=31)]
    selector: Annotated[Whole, Field(ge=0, le=7)]
    word: Annotated[Hex, Field(ge=0, le=0xFFFF)] | None = None
    """Absent: the port falls silent."""
    odometer: Annotated[Whole, Field(ge=0, le=15)] | None = None


class GroundLimit(Model):
    number: Annotated[Whole, Field(ge=0, le=255)]
    speed_kmh: Annotated[Whole, Field(ge=0, le=200)]
    """0 withdraws the limit of this number."""
    from_m: Annotated[Whole, Field(ge=0, lt=2**24)] = 0
    to_m: Annotated[Whole, Field(ge=0, lt=2**24)] = 0

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if 0 < self.speed_kmh < 5:
            raise Misplaced(("speed_kmh",), tr("a limit is at least 5 km/h"))
        if self.speed_kmh and self.to_m <= self.from_m:
            raise Misplaced(("to_m",), tr("a limit must end after it starts"))
        return self

"""Test-stand sources: what a bench puts on a block's input wires in place of the railway."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bus.text import tr
from railway.route import Carrier
from railway.user_input.schema import Model, Number, Spelled, Whole

Pressure = Annotated[Number, Field(ge=0, le=1.2)]
Volts = Annotated[Number, Field(ge=0, le=6)]
Length = Annotated[Number, Field(ge=0.01, le=60)]


class Fix(Model):
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    longitude_deg: Annotated[Number, Field(ge=-180, le=180)]


class Coil(Model):
    envelope_s: Annotated[tuple[Length, ...], Field(min_length=2, max_length=1000)]
    """Pulse, gap, pulse, gap and so on, played once."""
    carrier_hz: Carrier = 50

    @model_validator(mode="after")
    def _ends_with_a_gap(self) -> Self:
        if len(self.envelope_s) % 2:
            raise ValueError(tr("each pulse needs a gap after it"))
        return self


class Loop(Model):
    tone_hz: Annotated[Literal[19_600, 27_000, 31_000], Spelled("tone")] = 19_600
    length_s: Length
    telegram: Annotated[Whole, Field(ge=0, lt=2**24)] | None = None


class Alarm(Model):
    alarm: Annotated[Whole, Field(ge=1, le=2)]
    wagon: Annotated[Whole, Field(ge=0, le=255)]


class Stand(Model):
    main_reservoir: Pressure | None = None
    """In MPa, as are the next two."""
    brake_pipe: Pressure | None = None
    cylinder: Pressure | None = None
    equalising_a: Volts | None = None
    """In volts, as is the next."""
    equalising_b: Volts | None = None
    fix: Fix | None = None
    """What both satellite receivers report."""
    silent: Annotated[Literal["pm10_satellite", "mpd_satellite"], Spelled("wire")] | None = None
    """A receiver that says nothing."""
    coil: Coil | None = None
    """A rail code, added to what the rails carry; set `code: none` to hear it alone."""
    loop: Loop | None = None
    """A generator's loop under the antenna."""
    hot_box: Alarm | None = None
    """An alarm by radio."""

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if all(value is None for _, value in self):
            raise ValueError(tr("name at least one source, such as brake_pipe or coil"))
        return self

"""The locomotive and the train, as a scenario describes them."""

from typing import Annotated, Any, Final, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from bus.memory.images import ROW_BYTES, SPEED_KMH, WHEEL_MM, Algorithm, Constants
from bus.text import tr
from bus.wiring.profiles import PROFILES
from railway.user_input.schema import Flag, Misplaced, Model, Number, Spelled, Whole, build, one_of
from railway.user_input.spelling import Vocabulary

MAX_EEPROM_BYTES: Final = 4096
Speed = Annotated[Whole, Field(ge=SPEED_KMH[0], le=SPEED_KMH[1])]
Wheel = Annotated[Whole, Field(ge=WHEEL_MM[0], le=WHEEL_MM[1])]
Cab = Annotated[Literal[1, 2], Spelled("cab")]
Mode = Annotated[
    Literal["freight", "single"], Spelled("mode", {"грузовой": "freight", "одиночный": "single"})
]
PROFILE_NAMES: Final = Vocabulary(
    "profile",
    PROFILES,
    {
        "САУТ-К": "saut_k",
        "САУТ-ЦМ/485": "saut_cm_485",
        "АЛСН": "alsn",
        "КЛУБ": "klub",
        "БЛОК": "blok",
    },
)
Profile = Annotated[str, *one_of(PROFILE_NAMES)]
_KINDS: Final = {"грузовой": "freight", "пассажирский": "passenger"}
_ALGORITHMS: Final = {
    **_KINDS,
    "смешанный": "mixed",
    "грузопассажирский": "mixed",
    "электропоезд": "emu",
}
PASSENGER_KMH: Final = 120
SINGLE_KMH: Final = 100


class _Wheels(Model):
    mm: Wheel


def _read_wheels(value: Any) -> int | tuple[int, ...]:
    try:
        if not isinstance(value, list | tuple):
            return build(_Wheels, {"mm": value}).mm
        if len(value) == 2:
            return tuple(build(_Wheels, {"mm": each}).mm for each in value)
    except Misplaced as error:
        raise ValueError(str(error)) from None
    raise ValueError(tr("expected one diameter, or one for each of the two sensors"))


class Eeprom(Model):
    hex: Annotated[str, Field(max_length=3 * MAX_EEPROM_BYTES)]
    """The image's bytes."""

    @model_validator(mode="after")
    def _is_an_image(self) -> Self:
        try:
            size = len(self.image)
        except ValueError:
            raise Misplaced(("hex",), tr("expected bytes as pairs of hex digits")) from None
        if size < 2 * ROW_BYTES:
            message = tr("the two rows take {value} bytes, not {size}")
            raise Misplaced(("hex",), message.format(value=2 * ROW_BYTES, size=size))
        return self

    @property
    def image(self) -> bytes:
        return bytes.fromhex(self.hex)


class Locomotive(Model):
    profile: Profile = "saut_k"
    """The protection system fitted."""
    algorithm: Annotated[
        Literal["freight", "mixed", "passenger", "emu"], Spelled("algorithm", _ALGORITHMS)
    ] = "freight"
    """Clause 1.2.1."""
    mode: Mode = "freight"
    """The Грузовой/Одиночный toggle (1.2.22)."""
    cabs: Cab = 1
    """How many cabs are equipped."""
    v_max_kmh: Speed = 80
    """The greatest permitted speed."""
    v_kzh_kmh: Speed = 60
    """The speed for passing a yellow signal."""
    v_passenger_kmh: Speed | None = None
    """The maximum under `mixed` in single mode. Default: 120, or `v_max_kmh` if higher."""
    design_kmh: Speed | None = None
    """The design speed, which caps every maximum. Default: 120, or the highest maximum."""
    wheel_mm: Annotated[Wheel | tuple[Wheel, Wheel], BeforeValidator(_read_wheels)] = 1250
    """The diameter of both sensors' wheels, or a pair."""
    eeprom: Annotated[Eeprom | None, WithJsonSchema({"type": ["string", "object"]})] = None
    """The path of BS-DPS's EEPROM image, which then gives the wheels and the four speeds."""
    ept: Flag | None = None
    """The electro-pneumatic brake is switched on. Default: only for `emu`."""
    pm6: Flag = False
    """PM6 is fitted."""
    kio: Flag = False
    """KIO-SAUT is fitted."""
    tskbm: Flag = False
    """The driver-alertness monitor TSKBM is fitted."""
    pu_version: Annotated[Whole, Field(ge=2, le=255)] = 20
    """PU's program version; 06-11 needs 18 or later."""
    processor_version: Annotated[Number, Field(ge=1, le=99)] = 31.0
    """BS-SN's program version; 06-12 needs 30.8 or later."""

    @model_validator(mode="after")
    def _take_constants_from_the_image(self) -> Self:
        """An image that holds no constants leaves the keys as they are, and brings 01-10."""
        algorithm = Algorithm[self.algorithm.upper()]
        if not (found := self.eeprom and Constants.read(self.eeprom.image, algorithm)):
            return self
        held = {
            "algorithm": Algorithm(found.algorithm).name.lower(),
            "wheel_mm": found[0] if found[0] == found[1] else found[:2],
            **{key: getattr(found, key) for key in found._fields[3:]},
        }
        for key, value in held.items():
            given = getattr(self, key)
            if key in self.model_fields_set and given not in (value, (value, value)):
                raise Misplaced(
                    (key,), tr("the EEPROM image gives {value}; leave this key out", value=value)
                )
        vars(self).update(held)
        return self

    @property
    def wheels_mm(self) -> tuple[int, int]:
        return self.wheel_mm if isinstance(self.wheel_mm, tuple) else (self.wheel_mm,) * 2

    @property
    def passenger_kmh(self) -> int:
        return self.v_passenger_kmh or max(PASSENGER_KMH, self.v_max_kmh)

    @property
    def top_kmh(self) -> int:
        return self.design_kmh or max(PASSENGER_KMH, self.v_max_kmh, self.passenger_kmh)

    def maximum_kmh(self, single: bool) -> int:
        """In single mode or out of it (1.2.22)."""
        alone = {"freight": max(SINGLE_KMH, self.v_max_kmh), "mixed": self.passenger_kmh}
        highest_kmh = alone.get(self.algorithm, self.v_max_kmh) if single else self.v_max_kmh
        return min(highest_kmh, self.top_kmh)

    def is_passenger(self, single: bool) -> bool:
        """In single mode or out of it."""
        return self.algorithm in ("passenger", "emu") or (single and self.algorithm == "mixed")

    @property
    def hauls_passengers(self) -> bool:
        return self.is_passenger(self.mode == "single")

    @property
    def ept_on(self) -> bool:
        return self.algorithm == "emu" if self.ept is None else self.ept


class Train(Model):
    mass_t: Annotated[Number, Field(ge=10, le=30_000)] = 4000
    """With the locomotive."""
    axles: Annotated[Whole, Field(ge=2, le=1000)] = 176
    """With the locomotive's. Freight brakes are slower above 200, and again above 300."""
    length_m: Annotated[Number, Field(ge=10, le=5000)] = 600
    """With the locomotive."""
    shoes: Annotated[
        Literal["cast_iron", "composite"],
        Spelled("kind of shoe", {"чугунные": "cast_iron", "композиционные": "composite"}),
    ] = "cast_iron"
    """The brake shoes."""
    brake_coefficient: Annotated[Number, Field(ge=0, le=1.5)] = 0.33
    """The true one. SAUT starts from its own assumption."""
    kind: Annotated[Literal["freight", "passenger"], Spelled("kind of train", _KINDS)] | None = None
    """Sets resistance and brake timing. Default: as the locomotive's algorithm and mode imply."""
    locomotive_t: Annotated[Number, Field(ge=10, le=1000)] = 192
    """The locomotive's share of the mass."""
    traction_kn: Annotated[Number, Field(ge=0, le=3000)] = 500
    """Tractive effort from rest."""
    power_kw: Annotated[Number, Field(gt=0, le=50_000)] = 6000
    """Power at the rail."""
    greatest_acceleration_ms2: Annotated[Number, Field(gt=0, le=3)] = 0.7
    """Traction is held to this, so that a light train does not leap."""
    preparation_s: Annotated[Number, Field(ge=4, le=30)] | None = None
    """The pneumatic brakes' preparation time on the level. Default: by kind and axles."""
    charge_mpa: Annotated[Number, Field(ge=0.45, le=0.6)] = 0.5
    """The brake pipe's running pressure."""
    tightness_s: Annotated[Number, Field(ge=1, le=1000)] = 40
    """How long the main reservoir takes to fall 0.05 MPa."""
    whistle_s: Annotated[Number, Field(ge=6, le=8)] = 7
    """How long the EPK whistles before it vents the pipe."""

    @model_validator(mode="after")
    def _axle_load(self) -> Self:
        if self.mass_t / self.axles < 0.5:
            message = tr("{mass_t:g} t is too light for {axles} axles")
            raise Misplaced(("mass_t",), message.format(mass_t=self.mass_t, axles=self.axles))
        return self

    def is_passenger(self, locomotive: Locomotive) -> bool:
        return self.kind == "passenger" if self.kind else locomotive.hauls_passengers

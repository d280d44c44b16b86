"""A route as a user describes it, and the checks that it can exist."""

from typing import Annotated, Final, Literal, Self

from pydantic import Field, model_validator

from bus.text import tr
from bus.wiring.telegram import AB_GRADIENT_OFFSET
from railway.settings import Speed
from railway.user_input.schema import Flag, Misplaced, Model, Number, Spelled, Text, Whole

SHORTEST_SECTION_M: Final = 187
"""Clause 1.1.1."""
LONGEST_MEASURED_SECTION_M: Final = 60_000
MAX_SECTIONS: Final = 8191
"""What a generator's telegram can number."""
MAX_FEATURES: Final = 20_000
DEFAULT_TURNOUT_KMH: Final = 40

COLOURS: Final = {
    **dict.fromkeys(("З", "зелёный"), "green"),
    **dict.fromkeys(("Ж", "жёлтый"), "yellow"),
    **dict.fromkeys(("КЖ", "красно-жёлтый"), "red_yellow"),
    **dict.fromkeys(("К", "красный"), "red"),
    **dict.fromkeys(("Б", "белый"), "white"),
    "два жёлтых": "two_yellow",
    "два жёлтых мигающий": "two_yellow_flashing",
    "жёлтый мигающий": "flashing_yellow",
    "жёлтый с зелёным": "yellow_green",
    "пригласительный": "calling_on",
    "нет": "none",
}
Signal = Annotated[
    Literal[
        "auto",
        "green",
        "yellow_green",
        "flashing_yellow",
        "yellow",
        "two_yellow",
        "two_yellow_flashing",
        "red",
        "calling_on",
    ],
    Spelled("signal", COLOURS),
]
Carrier = Annotated[Literal[25, 50, 75], Spelled("carrier")]
_BLOCK_SYSTEMS: Final = {
    "трёхзначная": "three_aspect",
    "четырёхзначная": "four_aspect",
    **dict.fromkeys(("полуавтоматическая", "ПАБ"), "semi_automatic"),
    "подвижные блок-участки": "moving",
}
BlockSystem = Annotated[
    Literal["three_aspect", "four_aspect", "semi_automatic", "moving"],
    Spelled(tr("block system"), _BLOCK_SYSTEMS),
]
Place = Annotated[Number, Field(ge=0)]
_GENERATORS: Final = {
    "САУТ-ЦМ": "saut_cm",
    "САУТ-ЦМ-НСП": "saut_cm_nsp",
    "САУТ-Ц": "saut_c",
    "САУТ-У": "saut_u",
    "нет": "none",
}
_OBJECTS: Final = {
    "переезд": "level_crossing",
    "мост": "bridge",
    "путепровод": "overpass",
    "свисток": "whistle",
    "переход": "foot_crossing",
    "платформа": "platform",
    "токораздел": "current_divider",
    "нейтральная вставка": "neutral_section",
    "проба тормозов": "brake_test",
    "тоннель": "tunnel",
    "газопровод": "gas_pipeline",
    "опасное место": "dangerous_place",
}


class Section(Model):
    length_m: Annotated[Number, Field(le=10_000_000)]
    """At least 187 m (1.1.1)."""
    signal: Signal = "auto"
    """At its far end. `auto` follows the signal beyond, as the block system would."""
    gradient_permille: Annotated[Number, Field(ge=-60, le=60)] = 0
    """Negative is downhill."""
    generator: Annotated[
        Literal["saut_cm", "saut_cm_nsp", "saut_c", "saut_u", "none"],
        Spelled("generator", _GENERATORS),
    ] = "saut_cm"
    """At its start."""
    name: Text = ""
    """The signal's number, for the display."""
    station: Text = ""
    """The station that the section lies in; empty on the open line."""
    track: Annotated[
        Literal["main", "side"], Spelled("track", {"главный": "main", "боковой": "side"})
    ] = "main"
    """The route that is set through it."""
    turnout_kmh: Speed | None = None
    """The limit of its side route, from the turnout to the section's end. Default: 40."""
    turnout_at_m: Place = 100
    """From the section's start to the turnout."""
    track_kmh: Speed | None = None
    """A limit over the whole section, on any route."""
    coded: Flag | None = None
    """Whether its rails carry a code. Default: yes, but for a semi-automatic line."""
    setback_m: Annotated[Number, Field(ge=50, le=250)] | None = None
    """From the target point to the signal, for a group route. Default: 75, or 50 at a station."""
    buffer_stop: Flag = False
    """It ends at a buffer stop, which counts as a red signal."""
    block: BlockSystem | None = None
    """Its block system, where that differs from the route's."""

    @property
    def side_kmh(self) -> int:
        """The limit of its side route, or 0 if it has none."""
        return self.turnout_kmh or (DEFAULT_TURNOUT_KMH if self.track == "side" else 0)

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.length_m < SHORTEST_SECTION_M:
            message = tr("a section is at least {shortest_section_m} m long, not {length_m:g}")
            cause = message.format(shortest_section_m=SHORTEST_SECTION_M, length_m=self.length_m)
            raise Misplaced(("length_m",), cause)
        if self.generator in ("saut_u", "saut_c") and self.length_m > LONGEST_MEASURED_SECTION_M:
            cause = tr(
                "a {generator} loop gives at most {longest_measured_section_m} m",
                generator=self.generator,
                longest_measured_section_m=LONGEST_MEASURED_SECTION_M,
            )
            raise Misplaced(("length_m",), cause)
        if self.generator == "saut_u" and self.gradient_permille < -AB_GRADIENT_OFFSET:
            template = tr("a saut_u loop gives no gradient below -{ab_gradient_offset} per mille")
            cause = template.format(ab_gradient_offset=AB_GRADIENT_OFFSET)
            raise Misplaced(("gradient_permille",), cause)
        if (self.setback_m or 0) > self.length_m - 50:
            raise Misplaced(("setback_m",), tr("the target point must lie 50 m inside the section"))
        if self.side_kmh and self.turnout_at_m >= self.length_m:
            raise Misplaced(("turnout_at_m",), tr("the turnout lies outside its section"))
        if self.buffer_stop and self.signal not in ("auto", "red"):
            raise Misplaced(("signal",), tr("a buffer stop shows red"))
        return self


class Limit(Model):
    from_m: Place
    """From the start of the route."""
    to_m: Place
    """From the start of the route."""
    speed_kmh: Speed
    """The limit."""
    temporary: Flag = False
    """A temporary limit ends by itself; a permanent one needs ОС."""
    passenger_kmh: Speed | None = None
    """The limit for passenger trains, where it differs from `speed_kmh`."""

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.to_m <= self.from_m:
            raise Misplaced(("to_m",), tr("a limit must end after it starts"))
        return self


class TrackObject(Model):
    at_m: Place
    """From the start of the route."""
    kind: Annotated[
        Literal[
            "level_crossing",
            "bridge",
            "overpass",
            "whistle",
            "foot_crossing",
            "platform",
            "current_divider",
            "neutral_section",
            "brake_test",
            "tunnel",
            "gas_pipeline",
            "dangerous_place",
        ],
        Spelled("object", _OBJECTS),
    ]
    """What the voice announces (table 1)."""


class Detector(Model):
    at_m: Place
    """From the start of the route."""
    alarm: Annotated[Literal[0, 1, 2], Spelled("alarm")] = 0
    """What it reports once this train has passed; 0 is nothing."""
    wagon: Annotated[Whole, Field(ge=1, le=255)] = 1
    """The wagon with the hot box."""


class TrainAhead(Model):
    at_m: Place
    """Where its tail is at first."""
    speed_kmh: Annotated[Number, Field(ge=0, le=200)] = 0
    """Its speed, until a step changes it."""


class Route(Model):
    format: Annotated[Literal[1], Spelled("format version")] = 1
    """The version of this file's format."""
    name: Text = ""
    """For the display and the report."""
    block: BlockSystem = "three_aspect"
    """The block system. Under `moving`, the sections are track circuits."""
    carrier_hz: Carrier = 50
    """The rail code's carrier. The cab's selector starts there too."""
    start_km: Annotated[Number, Field(ge=0, le=10_000)] = 0
    """The railway coordinate of position 0."""
    sections: Annotated[tuple[Section, ...], Field(min_length=1, max_length=MAX_SECTIONS)]
    """In running order."""
    limits: Annotated[tuple[Limit, ...], Field(max_length=MAX_FEATURES)] = ()
    """Speed limits."""
    objects: Annotated[tuple[TrackObject, ...], Field(max_length=MAX_FEATURES)] = ()
    """Places that the voice announces. Stations and detectors are announced without an entry."""
    detectors: Annotated[tuple[Detector, ...], Field(max_length=MAX_FEATURES)] = ()
    """Hot-box detectors (КТСМ)."""
    train_ahead: TrainAhead | None = None
    """On a moving-block line: `at_m`, where its tail is at first, and `speed_kmh`."""

    @property
    def length_m(self) -> float:
        return sum(section.length_m for section in self.sections)

    @property
    def has_moving_block(self) -> bool:
        return any((section.block or self.block) == "moving" for section in self.sections)

    @model_validator(mode="after")
    def _features_inside(self) -> Self:
        length_m = self.length_m
        for group, key in (("limits", "to_m"), ("objects", "at_m"), ("detectors", "at_m")):
            for index, feature in enumerate(getattr(self, group)):
                if (place_m := getattr(feature, key)) > length_m:
                    message = tr("{place_m:g} m is outside the route, which ends at {length_m:g} m")
                    cause = message.format(place_m=place_m, length_m=length_m)
                    raise Misplaced((group, index, key), cause)
        if self.train_ahead and not self.has_moving_block:
            raise Misplaced(("train_ahead",), tr("this needs block: moving"))
        if self.train_ahead and self.train_ahead.at_m > length_m:
            raise Misplaced(
                ("train_ahead", "at_m"), tr("the route ends at {length_m:g} m", length_m=length_m)
            )
        for index, section in enumerate(self.sections[:-1]):
            if section.buffer_stop:
                raise Misplaced(("sections", index, "buffer_stop"), tr("no section can follow it"))
        return self

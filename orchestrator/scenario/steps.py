"""A step: one trigger and one action."""

from functools import cached_property
from typing import Annotated, Any, Final, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, field_serializer, model_validator

from bus.text import joined, term, tr
from orchestrator.faults import FAULTS
from orchestrator.faults.base import Fault
from orchestrator.names import Button
from orchestrator.recording.batch import MAX_DURATION_S
from orchestrator.scenario.outside import GroundLimit, OutsideFrame, OutsideWord
from orchestrator.scenario.stand import Stand
from railway.route import COLOURS, Carrier, Route, Signal
from railway.settings import Cab, Locomotive, Mode
from railway.user_input.schema import (
    Flag,
    Misplaced,
    Model,
    Number,
    Spelled,
    Text,
    Whole,
    build,
    listed,
    one_of,
)
from railway.user_input.spelling import Vocabulary, fold, read_number

STAND_KMH: Final = 250

Seconds = Annotated[Number, Field(ge=0, le=MAX_DURATION_S)]
Span = Annotated[Number, Field(gt=0, le=MAX_DURATION_S)]
FaultName = Annotated[str, *one_of(Vocabulary("fault", FAULTS, {}))]


def _read_stand_speed(value: Any) -> float | str:
    if isinstance(value, str) and fold(value) == "free":
        return "free"
    speed_kmh = read_number(value)
    if abs(speed_kmh) > STAND_KMH:
        message = tr("{speed_kmh:g} is out of range; it must be within ±{stand_kmh}, or free")
        raise ValueError(message.format(speed_kmh=speed_kmh, stand_kmh=STAND_KMH))
    return speed_kmh


class TrainData(Model):
    mode: Mode = "freight"
    axles: Annotated[Whole, Field(ge=2, le=1000)]
    length_m: Annotated[Whole, Field(ge=10, le=5000)]
    mass_t: Annotated[Whole, Field(ge=10, le=30_000)]


class Step(Model):
    at_s: Seconds | None = None
    """Trigger: this time, rounded up to a tenth of a second."""
    at_m: Annotated[Number, Field(ge=-(10**8), le=10**8)] | None = None
    """Trigger: the train's head first reaches this place."""

    speed_kmh: Annotated[
        float | Literal["free"] | None,
        BeforeValidator(_read_stand_speed),
        WithJsonSchema({"anyOf": [{"type": "number"}, {"const": "free"}]}),
    ] = None
    """Test-stand motion, negative for backwards; `free` hands the train back to physics."""
    code: (
        Annotated[
            Literal["green", "yellow", "red_yellow", "none", "route"], Spelled("code", COLOURS)
        ]
        | None
    ) = None
    """Test-stand rail code; `route` hands it back."""
    traction: Flag | None = None
    """The driver's controller."""
    brake: (
        Annotated[
            Literal["release", "step", "full", "emergency"],
            Spelled(
                "valve position",
                {
                    "отпуск": "release",
                    "ступень": "step",
                    "полное": "full",
                    "экстренное": "emergency",
                },
            ),
        ]
        | None
    ) = None
    """The driver's valve."""
    dynamic_brake: Flag | None = None
    """The dynamic brake (ЭДТ)."""
    ept: Flag | None = None
    """Switches the electro-pneumatic brake on or off."""
    press: (
        Annotated[tuple[Button, ...], Field(min_length=1, max_length=7), BeforeValidator(listed)]
        | None
    ) = None
    """Press for 0.5 s. A list is pressed in order and held together."""
    switch: (
        Annotated[Literal["saut", "als"], Spelled("position", {"САУТ": "saut", "АЛС": "als"})]
        | None
    ) = None
    """The АЛС/САУТ switch."""
    epk_key: Flag | None = None
    """The EPK key."""
    reverser: (
        Annotated[
            Literal["forward", "neutral", "reverse"],
            Spelled("position", {"вперёд": "forward", "нейтраль": "neutral", "назад": "reverse"}),
        ]
        | None
    ) = None
    """The reverser."""
    carrier_hz: Carrier | None = None
    """The cab's carrier selector."""
    cab: Cab | None = None
    """Change the leading cab."""
    mode: Mode | None = None
    """The Грузовой/Одиночный toggle."""
    keys: Text | None = None
    """Keys on PM10's keypad: digits, `#` and `*`."""
    train_data: TrainData | None = None
    """Types `mode`, `axles`, `length_m` and `mass_t` into PM10's form."""
    command: (
        Annotated[
            Literal[72, 73, 799, 800], Spelled("command", {f"К{n}": n for n in (72, 73, 799, 800)})
        ]
        | None
    ) = None
    """Types one of BLOK's commands on the keypad."""
    ahead_kmh: Annotated[Number, Field(ge=0, le=200)] | None = None
    """The speed of the train ahead, on a moving-block line."""
    power: Annotated[Literal["cycle"], Spelled("power action")] | None = None
    """Off for 1 s, then on."""
    signal: Signal | None = None
    """Changes the signal at the end of `section`."""
    tskbm: Annotated[Literal["request"], Spelled("TSKBM action")] | None = None
    """TSKBM asks for a vigilance check."""
    reset: Annotated[Literal["dps_lamps"], Spelled("reset")] | None = None
    """Staff reset BS-DPS's stored faults."""
    ground_limit: GroundLimit | None = None
    """MPD-N receives a temporary limit: `number`, `speed_kmh`, coordinates `from_m`, `to_m`."""
    can_frame: OutsideFrame | None = None
    """A node outside the rig sends a frame: `id`, `data` in hexadecimal, `extended`."""
    line_word: OutsideWord | None = None
    """A device outside the rig answers a port from now on: `address`, `selector`, `word`."""
    stand: Stand | None = None
    """Test-stand sources on inputs, for `for_s`: pressures, a fix, a code, a loop, an alarm."""
    inject: FaultName | None = None
    """Start a fault."""
    clear: FaultName | None = None
    """End every fault of this name, or only the one that `with` describes."""

    over_s: Seconds | None = None
    """With `speed_kmh`: the ramp's length. Default: at once."""
    section: Annotated[Whole, Field(ge=1)] | None = None
    """With `signal`: counted from 1."""
    with_: dict[str, Any] | None = Field(None, alias="with")
    """With `inject` or `clear`: the fault's parameters."""
    for_s: Span | None = None
    """With `inject`: how long it lasts. With `press`: how long it is held."""
    every_s: Span | None = None
    """With `inject` and `for_s`: it comes back this often."""
    times: Annotated[Whole, Field(ge=1)] | None = None
    """With `every_s`: how many times in all. Default: until it is cleared."""

    @cached_property
    def action(self) -> str:
        return next(name for name in ACTIONS if getattr(self, name) is not None)

    @cached_property
    def fault(self) -> Fault | None:
        name = self.inject or (self.clear if self.with_ is not None else None)
        return build(FAULTS[name], self.with_ or {}, ("with",)) if name else None

    @field_serializer("with_")
    def _tidy_parameters(self, _: Any) -> dict[str, Any] | None:
        return self.fault.plain() if self.fault else None

    @model_validator(mode="after")
    def _one_trigger_one_action(self) -> Self:
        if (self.at_s is None) == (self.at_m is None):
            raise ValueError(tr("a step needs one trigger, at_s or at_m"))
        actions = [name for name in ACTIONS if getattr(self, name) is not None]
        if len(actions) != 1:
            found = joined(tr(" and "), actions) or term("none")
            raise ValueError(
                tr("a step needs one action, found {found}; give each its own step", found=found)
            )
        for option, owners in _OPTIONS.items():
            if getattr(self, option) is not None and all(getattr(self, o) is None for o in owners):
                message = tr("this goes with {owners}", owners=joined(tr(" or "), owners))
                raise Misplaced((option.rstrip("_"),), message)
        if self.every_s is not None and (not self.for_s or self.every_s <= self.for_s):
            raise Misplaced(("every_s",), tr("this needs a for_s that is shorter"))
        if self.signal and self.section is None:
            raise Misplaced(("signal",), tr("this needs a section"))
        if self.keys is not None and not set(self.keys) <= set("0123456789#*"):
            raise Misplaced(("keys",), tr("the keypad has digits, # and *"))
        _ = self.fault
        return self

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        """Raise `Misplaced` if this locomotive or route has no such part."""
        count = len(route.sections) if route else 0
        if self.section and self.section > count:
            message = tr("no section {section}; the route has {count}")
            raise Misplaced(("section",), message.format(section=self.section, count=count))
        if self.cab and self.cab > locomotive.cabs:
            raise Misplaced(("cab",), tr("this locomotive has one cab; see `cabs`"))
        if self.ahead_kmh is not None and not (route and route.train_ahead):
            raise Misplaced(("ahead_kmh",), tr("the route has no train_ahead"))
        if self.tskbm and not locomotive.tskbm:
            raise Misplaced(("tskbm",), tr("TSKBM is not fitted to this locomotive; see `tskbm`"))
        try:
            if self.fault:
                self.fault.check(locomotive, route)
        except Misplaced as error:
            raise Misplaced(("with", *error.location), str(error)) from None


_OPTIONS: Final = {
    "over_s": ("speed_kmh",),
    "section": ("signal",),
    "with_": ("inject", "clear"),
    "for_s": ("inject", "press", "stand"),
    "every_s": ("inject",),
    "times": ("every_s",),
}
ACTIONS: Final = tuple(n for n in Step.model_fields if n not in (*_OPTIONS, "at_s", "at_m"))

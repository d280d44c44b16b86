"""The scenario, whole."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Final, Literal, Self

from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from bus.text import Marked
from orchestrator.scenario.expectations import Expectation
from orchestrator.scenario.steps import Span, Step
from railway.brakes import preparation_s
from railway.route import Route
from railway.settings import Locomotive, Train
from railway.user_input.schema import Misplaced, Model, Number, Spelled, Text, Whole, build, listed
from railway.user_input.spelling import read_time

MAX_STEPS: Final = 40_000
MAX_EXPECTATIONS: Final = 1000
MAX_SEED: Final = 2**63 - 1

Seed = Annotated[Whole, Field(ge=0, le=MAX_SEED)]
CheckName = Annotated[
    Literal[
        "passed_red",
        "overspeed",
        "rollaway",
        "permissive_display",
        "critical_failure",
        "causeless_code",
        "recovery",
        "protocol",
    ],
    Spelled("check"),
]


class Hazard(Model):
    check: CheckName
    overrun_m: Annotated[Number, Field(ge=0)] | None = None
    """The farthest past a red signal, or rolled, that it excuses."""
    speed_kmh: Annotated[Number, Field(ge=0)] | None = None
    """The highest speed, at the signal or over the limit, that it excuses."""


def _read_hazard(value: Any) -> Any:
    if isinstance(value, dict | Hazard):
        return build(Hazard, value)
    try:
        return build(Hazard, {"check": value}).check
    except Misplaced as error:
        raise ValueError(str(error)) from None


def _keep_marks(name: Any, read: Callable[[Any], str]) -> str:
    """A generated trip's name is our own message."""
    return name if isinstance(name, Marked) else read(name)


class Scenario(Model):
    format: Annotated[Literal[1], Spelled("format version")] = 1
    """The version of this file's format."""
    name: Annotated[Text, WrapValidator(_keep_marks)] = ""
    """One line on what it shows."""
    clauses: Annotated[tuple[Text, ...], Field(max_length=50), BeforeValidator(listed)] = ()
    """The clauses or rules that it shows."""
    duration_s: Span
    """How long the run lasts."""
    seed: Seed = 1
    """Fixes every random choice."""
    start_time: Annotated[str, BeforeValidator(read_time)] = "2024-01-31T08:00:00+00:00"
    """The true date and time at power-on; UTC unless it says otherwise."""
    locomotive: Locomotive = Field(default_factory=Locomotive)
    """What is fitted, and its constants."""
    train: Train = Field(default_factory=Train)
    """The truth, locomotive included."""
    driver: Annotated[Literal["none", "vigilant", "careful", "reckless"], Spelled("driver")] = (
        "vigilant"
    )
    """Who drives, besides the steps."""
    route: Route | None = None
    """A route, a bundled route's name, or a path relative to this file."""
    steps: Annotated[tuple[Step, ...], Field(max_length=MAX_STEPS)] = ()
    """What happens."""
    expect: Annotated[tuple[Expectation, ...], Field(max_length=MAX_EXPECTATIONS)] = ()
    """What must hold."""
    hazards: Annotated[
        tuple[Annotated[CheckName | Hazard, BeforeValidator(_read_hazard)], ...],
        BeforeValidator(listed),
    ] = ()
    """Safety checks that this scenario is meant to break, bounded or not. Each must fail."""

    @property
    def hazard_bounds(self) -> dict[str, dict[str, float | None]]:
        hazards = (Hazard(check=h) if isinstance(h, str) else h for h in self.hazards)
        return {hazard.check: hazard.model_dump(exclude={"check"}) for hazard in hazards}

    @property
    def preparation_s(self) -> float:
        """That of the true train's air brake, on the level."""
        return preparation_s(self.train, self.train.is_passenger(self.locomotive))

    @property
    def unix_s(self) -> int:
        return int(datetime.fromisoformat(self.start_time).timestamp())

    @model_validator(mode="after")
    def _parts_exist(self) -> Self:
        for index, step in enumerate(self.steps):
            try:
                step.check(self.locomotive, self.route)
            except Misplaced as error:
                raise Misplaced(("steps", index, *error.location), str(error)) from None
        return self

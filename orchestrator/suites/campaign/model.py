"""The campaign file."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Final, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from bus.text import tr
from orchestrator.faults import FAULTS
from orchestrator.faults.modes import read_parameter
from orchestrator.scenario.model import CheckName, Seed
from orchestrator.scenario.steps import FaultName, Step
from orchestrator.suites.campaign.choices import (
    Choices,
    Range,
    among,
    read_choices,
    size,
    witnesses,
)
from railway.settings import Profile
from railway.user_input.schema import (
    Misplaced,
    Model,
    Number,
    Spelled,
    Text,
    Whole,
    build,
    listed,
)
from railway.user_input.spelling import fold, hint, read_number, read_whole, shown

MAX_RUNS: Final = 1_000_000
MAX_FAULTS_PER_RUN: Final = 20
MAX_SCENARIOS: Final = 1000
FOREVER: Final = "forever"

_SCALAR: Final = {"type": ["string", "number", "boolean"]}
_RANGE: Final = {
    "type": "object",
    "properties": {key: {"type": "number"} for key in ("from", "to", "step")},
    "required": ["from", "to"],
}


def _choices(read: Callable[[Any], Any]) -> tuple[Any, ...]:
    """Annotations for one value, a list or a range. `read` checks a value and gives its form."""

    def validate(value: Any) -> Choices:
        choices = read_choices(value)
        try:
            values = tuple(map(read, witnesses(choices)))
        except Misplaced as error:
            raise ValueError(str(error)) from None
        return choices if isinstance(choices, Range) else values

    return (
        PlainValidator(validate),
        PlainSerializer(lambda each: each.plain() if isinstance(each, Range) else list(each)),
        WithJsonSchema({"anyOf": [_SCALAR, {"type": "array"}, _RANGE]}),
    )


def _trigger(key: str) -> Callable[[Any], Any]:
    return lambda value: getattr(build(Step, {key: read_number(value), "press": "rb"}), key)


def _read_length(value: Any) -> float | str | None:
    if fold(str(value)) == fold(FOREVER):
        return FOREVER
    return build(Step, {"at_s": 0, "press": "rb", "for_s": read_number(value)}).for_s


def _read_count(value: Any) -> int:
    if (count := read_whole(value)) not in range(1, MAX_FAULTS_PER_RUN + 1):
        message = tr("a run has from 1 to {max_faults_per_run} faults, not {value}")
        raise ValueError(message.format(max_faults_per_run=MAX_FAULTS_PER_RUN, value=shown(value)))
    return count


def _read_trip(value: Any) -> int:
    if not 1 <= (number := read_whole(value)) <= MAX_RUNS:
        message = tr("trips are numbered from 1 to {max_runs:,}, not {value}")
        raise ValueError(message.format(max_runs=MAX_RUNS, value=shown(value)))
    return number


def _read_parameter(value: Any) -> Any:
    if value is None:
        raise ValueError(tr("a value is missing from the list"))
    return value


Parameters = dict[str, Annotated[Choices, *_choices(_read_parameter)]]


def named_parameters(fault: str, given: dict[str, Choices]) -> dict[str, Choices]:
    """By the names that the catalogue uses."""
    names = FAULTS[fault].key_names()
    for key in given:
        if fold(key) not in names:
            advice = hint(key, names) if names else tr("it takes none")
            raise Misplaced(
                ("with", key), tr("unknown key {key}; {advice}", key=shown(key), advice=advice)
            )
    return {fold(key): choices for key, choices in given.items()}


class Timing(Model):
    at_s: Annotated[Choices, *_choices(_trigger("at_s"))] | None = None
    """When faults begin: a value, a list, or a range `{from, to, step}`. Default: 0."""
    at_m: Annotated[Choices, *_choices(_trigger("at_m"))] | None = None
    """Where faults begin. With `at_s` too, both the times and the places are tried."""
    for_s: Annotated[Choices, *_choices(_read_length)] | None = None
    """How long faults last. Default: `forever`."""


class FaultPlan(Timing):
    """A fault and the values to try. Its own timing stands in for the campaign's."""

    inject: FaultName
    """The fault."""
    with_: Parameters = Field({}, alias="with")
    """For each parameter a value, a list or a range. A required one left out takes every value."""
    profiles: Annotated[tuple[Profile, ...], BeforeValidator(listed)] = ()
    """Only on locomotives of these profiles. Default: on all."""

    @cached_property
    def parameters(self) -> dict[str, Choices]:
        parameters = named_parameters(self.inject, self.with_)
        schema = FAULTS[self.inject].model_json_schema()
        for key in schema.get("required", ()):
            if key not in parameters:
                described = schema["properties"][key]
                if not (values := described.get("items", described).get("enum")):
                    message = tr("{inject} needs values for {key}", inject=self.inject, key=key)
                    raise Misplaced(("with",), message)
                parameters[key] = tuple(values)
        return parameters

    @model_validator(mode="after")
    def _values_are_valid(self) -> Self:
        for key, choices in self.parameters.items():
            for value in witnesses(choices):
                read_parameter(self.inject, key, value)
        return self


class Hazard(Model):
    """A limit of the system that is known, and so does not fail the campaign."""

    check: Annotated[tuple[CheckName, ...], Field(min_length=1), BeforeValidator(listed)]
    """The safety check that fails, or several."""
    fault: FaultName
    """The fault that must have caused it."""
    with_: Parameters = Field({}, alias="with")
    """Only with these values of its parameters. A range means anything between its ends."""
    together_with: Annotated[tuple[FaultName, ...], BeforeValidator(listed)] = ()
    """Only if these other faults took effect too."""
    overrun_m: Annotated[Number, Field(ge=0)] | None = None
    """The farthest past a red signal, or rolled, that it excuses."""
    speed_kmh: Annotated[Number, Field(ge=0)] | None = None
    """The highest speed, at the signal or over the limit, that it excuses."""
    reason: Annotated[Text, Field(min_length=1)]
    """Why it happens."""

    @cached_property
    def _allowed(self) -> dict[str, Choices]:
        allowed = named_parameters(self.fault, self.with_)
        for key, choices in allowed.items():
            values = tuple(read_parameter(self.fault, key, each) for each in witnesses(choices))
            allowed[key] = choices if isinstance(choices, Range) else values
        return allowed

    @model_validator(mode="after")
    def _values_are_valid(self) -> Self:
        _ = self._allowed
        return self

    def explains(self, check: str, cause: dict[str, Any], effective: list[str]) -> bool:
        """`cause` has its `name` and `with`. `effective` names the faults that took effect."""
        others = Counter(effective) - Counter([cause["name"]])
        return (
            check in self.check
            and self._describes(cause)
            and others.keys() >= {*self.together_with}
        )

    def _describes(self, fault: dict[str, Any]) -> bool:
        return fault["name"] == self.fault and all(
            among(fault["with"].get(key), choices) for key, choices in self._allowed.items()
        )


class HazardList(Model):
    """A file that only declares hazards, for campaigns to borrow."""

    format: Annotated[Literal[1], Spelled("format version")] = 1
    hazards: Annotated[tuple[Hazard, ...], Field(min_length=1, max_length=1000)]


def _read_plan(value: Any) -> Any:
    return {"inject": value} if isinstance(value, str) else value


def _read_base(value: Any) -> Any:
    if not isinstance(value, str | dict):
        raise ValueError(
            tr("expected a scenario, its path or its name, found {value}", value=shown(value))
        )
    return value


class Campaign(Timing):
    format: Annotated[Literal[1], Spelled("format version")] = 1
    """The version of this file's format."""
    name: Text = ""
    """One line on what it explores."""
    explore: Annotated[
        Literal["single", "pairs", "random", "trips", "search"], Spelled("way to explore")
    ] = "single"
    """Every single fault, every pair, random combinations, generated trips, or the worst case."""
    seed: Seed = 1
    """Fixes the choice of runs, and is each run's seed."""
    runs: Annotated[Whole, Field(ge=1, le=MAX_RUNS)] | None = None
    """How many. Default: the whole space, or 200 where it has no end."""
    faults_per_run: Annotated[Choices, *_choices(_read_count)] = (1, 2, 3)
    """A number, a list or a range. Not for `single` and `pairs`; for `search` the default is 1."""
    scenarios: Annotated[
        tuple[Annotated[str | dict[str, Any], BeforeValidator(_read_base)], ...],
        Field(max_length=MAX_SCENARIOS),
        BeforeValidator(listed),
    ] = ()
    """The trips: bundled names, paths relative to this file, or scenarios written in place."""
    trip_numbers: Annotated[Choices, *_choices(_read_trip)] | None = None
    """Generated trips of the seed, to go with `scenarios`: a number, a list or a range."""
    faults: Annotated[
        tuple[Annotated[FaultPlan, BeforeValidator(_read_plan, FaultName | FaultPlan)], ...],
        Field(max_length=1000),
        BeforeValidator(listed),
    ] = ()
    """The faults to try: each a name, or a mapping with `inject`."""
    faults_from: Text | None = None
    """Another campaign, whose own `faults` are tried too: a bundled name or a relative path."""
    hazards: Annotated[tuple[Hazard, ...], Field(max_length=1000)] = ()
    """Hazards that are expected."""
    hazards_from: Annotated[tuple[Text, ...], Field(max_length=20), BeforeValidator(listed)] = ()
    """`known-hazards`, or other campaigns or files whose own `hazards` are expected too."""
    runs_per_trip: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    """For `trips` with faults: how many runs share one generated trip. Default: 1."""

    @property
    def counts(self) -> Choices:
        """How many faults a run may have."""
        alone = self.explore == "search" and "faults_per_run" not in self.model_fields_set
        return (1,) if alone else self.faults_per_run

    @property
    def numbers(self) -> list[int]:
        """Of the generated trips that it lists."""
        given = self.trip_numbers or ()
        return list(dict.fromkeys(int(given[at]) for at in range(size(given))))

    @model_validator(mode="after")
    def _has_what_it_explores(self) -> Self:
        faults = self.faults or self.faults_from
        if self.explore == "trips":
            if self.scenarios or self.trip_numbers:
                key = "scenarios" if self.scenarios else "trip_numbers"
                raise Misplaced((key,), tr("explore: trips makes its own scenarios"))
        elif size(self.trip_numbers or ()) > MAX_SCENARIOS:
            message = tr("too many trips; the limit is {max_scenarios:,}")
            raise Misplaced(("trip_numbers",), message.format(max_scenarios=MAX_SCENARIOS))
        elif not (self.scenarios or self.trip_numbers):
            raise Misplaced(("scenarios",), tr("name at least one scenario, or use explore: trips"))
        elif not faults:
            raise Misplaced(("faults",), tr("name at least one fault, or use explore: trips"))
        if self.runs_per_trip and not (self.explore == "trips" and faults):
            raise Misplaced(("runs_per_trip",), tr("this goes with explore: trips and some faults"))
        return self

"""What a scenario expects of its run. `orchestrator.rules.expected` judges them."""

from typing import Annotated, Any, Final, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from bus.text import tr
from orchestrator.codes import known_code
from orchestrator.recording.batch import EVENT_KINDS, Sample
from orchestrator.scenario.steps import Seconds
from railway.route import COLOURS
from railway.user_input.schema import Flag, Misplaced, Model, Number, Text, Whole, build, one_of
from railway.user_input.spelling import Vocabulary, fold, hint, read_flag, read_number, shown

_ASPECTS: Final = ("green", "yellow", "red_yellow", "red", "white", "flashing_white", "blank")
TEXT_COLUMNS: Final = {
    "aspect": Vocabulary("aspect", _ASPECTS, COLOURS),
    "cab_signal": Vocabulary("aspect", _ASPECTS, COLOURS),
    "rail_code": Vocabulary("code", ("green", "yellow", "red_yellow", "none"), COLOURS),
    "switch": Vocabulary("position", ("saut", "als"), {"САУТ": "saut", "АЛС": "als"}),
}
_SCALAR: Final = {"type": ["string", "number", "boolean"]}
Column = Annotated[str, *one_of(Vocabulary("column", Sample._fields, {}))]
EventKind = Annotated[str, *one_of(Vocabulary("event", EVENT_KINDS, {}))]


class _Timed(Model):
    after_s: Seconds = 0
    """Not before this time."""
    by_s: Seconds | None = None
    """Not after this time. Default: the end of the run."""


class CodeExpected(_Timed):
    diagnostic: Annotated[str, BeforeValidator(known_code)]
    """This code appears."""


class NoOtherCodes(Model):
    no_other_codes: Flag
    """No code appears but those that the other expectations name."""


class EventExpected(_Timed):
    event: EventKind
    """An event of this kind happens."""
    with_: dict[str, Annotated[Text, WithJsonSchema(_SCALAR)]] = Field({}, alias="with")
    """Fields that it must have."""
    count: Annotated[Whole, Field(ge=0)] | None = None
    """Exactly this many times; 0 is never. Default: at least once."""


class ValueExpected(Model):
    sample: Column
    """This column of samples.csv holds, at every sample of the window."""
    from_s: Seconds | None = None
    """The window's start in time."""
    to_s: Seconds | None = None
    """The window's end in time."""
    from_m: Number | None = None
    """The window's start along the track."""
    to_m: Number | None = None
    """The window's end along the track."""
    equals: Annotated[Text, WithJsonSchema(_SCALAR)] | None = None
    """A value, `blank`, or another column."""
    within: Annotated[Number, Field(ge=0)] = 0
    """The tolerance of `equals`."""
    min: Number | None = None
    """The least value."""
    max: Number | None = None
    """The greatest value."""
    sometime: Flag = False
    """One sample of the window is enough."""

    @model_validator(mode="after")
    def _comparable(self) -> Self:
        if self.equals is None and self.min is None and self.max is None:
            raise ValueError(tr("a sample needs equals, min or max"))
        if self.sample in TEXT_COLUMNS and self.equals is None:
            raise ValueError(tr("{sample} is text, and needs equals", sample=self.sample))
        try:
            _ = self.wanted
        except ValueError as error:
            raise Misplaced(("equals",), str(error)) from None
        return self

    @property
    def wanted(self) -> float | str | None:
        """`equals` in the column's terms: a number, a word, `blank`, or a column's name."""
        if self.equals is None:
            return None
        word = fold(str(self.equals))
        if word == "blank" or word in Sample._fields:
            return word
        if self.sample in TEXT_COLUMNS:
            return TEXT_COLUMNS[self.sample].read(self.equals)
        if Sample.__annotations__[self.sample] is bool:
            return float(read_flag(self.equals.removesuffix(".0")))
        return read_number(self.equals)


_End = Annotated[Number, BeforeValidator(lambda end: str(end) if isinstance(end, str) else end)]
"""There are two, so the comma in `[900,1000]` is no decimal one."""


class StopExpected(Model):
    stop_between_m: tuple[_End, _End]
    """The run ends with the train standing between these places."""


_BY_KEY: Final[dict[str, type[Model]]] = {
    "diagnostic": CodeExpected,
    "no_other_codes": NoOtherCodes,
    "event": EventExpected,
    "sample": ValueExpected,
    "stop_between_m": StopExpected,
}


def _choose(data: Any) -> Any:
    if isinstance(data, Model):
        return data
    if not (isinstance(data, dict) and data):
        raise ValueError(tr("expected a mapping with one of {keys}", keys=", ".join(_BY_KEY)))
    for key in data:
        if fold(str(key)) in _BY_KEY:
            return build(_BY_KEY[fold(str(key))], data)
    options = {name for model in _BY_KEY.values() for name in model.key_names()}
    key = next((key for key in data if fold(str(key)) not in options), None)
    if key is None:
        raise ValueError(tr("an expectation needs one of {keys}", keys=", ".join(_BY_KEY)))
    raise Misplaced(
        (key,), tr("unknown key {key}; {hint}", key=shown(key), hint=hint(key, _BY_KEY))
    )


Expectation = Annotated[
    CodeExpected | NoOtherCodes | EventExpected | ValueExpected | StopExpected,
    BeforeValidator(_choose),
]

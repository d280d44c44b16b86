"""The pydantic building blocks of every file that users write."""

from collections.abc import Mapping
from typing import Annotated, Any, Final, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationError,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from bus.text import library_text, tr
from railway.user_input.spelling import (
    Vocabulary,
    fold,
    hint,
    read_flag,
    read_number,
    read_whole,
    shown,
)

MAX_TEXT: Final = 500

Location = tuple[str | int, ...]
M = TypeVar("M", bound=BaseModel)


class Misplaced(ValueError):
    """An error found by a whole model, with the path from it to the value at fault."""

    def __init__(self, location: Location, cause: str) -> None:
        super().__init__(cause)
        self.location = location


def _read_text(value: Any) -> str:
    if not isinstance(value, str | int | float):
        raise ValueError(tr("expected text, found {value}", value=shown(value)))
    # YAML's escapes can spell a lone surrogate, which no file can hold.
    return str(value).encode(errors="replace").decode().strip()


def listed(value: Any) -> Any:
    """A single value where a list may stand."""
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(read_number)]
Whole = Annotated[int, BeforeValidator(read_whole)]
Flag = Annotated[bool, BeforeValidator(read_flag)]
Text = Annotated[str, Field(max_length=MAX_TEXT), BeforeValidator(_read_text)]


def one_of(vocabulary: Vocabulary[str]) -> tuple[BeforeValidator, WithJsonSchema]:
    """Annotations for a name out of a table."""
    names = list(dict.fromkeys(vocabulary.values()))
    return BeforeValidator(vocabulary.read), WithJsonSchema({"enum": sorted(names)})


class Spelled:
    """Marks a `Literal` whose values may be written in any case, or by their aliases."""

    def __init__(self, what: str, aliases: Mapping[str, Any] | None = None) -> None:
        self._what, self._aliases = what, aliases or {}

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        vocabulary = Vocabulary(self._what, get_args(source), self._aliases)
        return core_schema.no_info_before_validator_function(vocabulary.read, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> dict[str, Any]:
        plain: dict[str, Any] = handler(schema)
        values = plain.get("enum", [plain.get("const")])
        aliases = [alias for alias, value in self._aliases.items() if value in values]
        return {"enum": [*values, *aliases]}


class Model(BaseModel):
    """Frozen and strict about keys. A key with an empty value counts as absent."""

    model_config = ConfigDict(frozen=True, defer_build=True, use_attribute_docstrings=True)

    @classmethod
    def key_names(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        if not isinstance(data, dict):
            raise ValueError(
                tr("expected a mapping of keys to values, found {value}", value=shown(data))
            )
        names, cleaned = cls.key_names(), {}
        for key, value in data.items():
            name = key if key in names else fold(str(key))
            if name not in names:
                advice = hint(key, names) if names else tr("it takes none")
                raise Misplaced(
                    (key,), tr("unknown key {key}; {advice}", key=shown(key), advice=advice)
                )
            if value is not None:
                cleaned[name] = value
        return cleaned

    def plain(self) -> dict[str, Any]:
        """As a file would hold it."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)


_BOUNDS: Final = {
    "greater_than": ("gt", tr("more than")),
    "greater_than_equal": ("ge", tr("at least")),
    "less_than": ("lt", tr("less than")),
    "less_than_equal": ("le", tr("at most")),
}


def first_error(error: ValidationError) -> Misplaced:
    """Pydantic's first complaint, in our words."""
    detail = error.errors(include_url=False)[0]
    kind, location, context = detail["type"], tuple(detail["loc"]), detail.get("ctx", {})
    if kind == "value_error":
        inner = context["error"]
        return Misplaced(location + getattr(inner, "location", ()), str(inner))
    if kind in _BOUNDS:
        key, words = _BOUNDS[kind]
        found = shown(detail["input"])
        message = tr("{found} is out of range; it must be {words} {bound:.15g}")
        return Misplaced(location, message.format(found=found, words=words, bound=context[key]))
    causes = {
        "missing": tr("this key is required"),
        "tuple_type": tr("expected a list, found {value}", value=shown(detail["input"])),
        "dict_type": tr(
            "expected a mapping of keys to values, found {value}", value=shown(detail["input"])
        ),
        "too_short": tr("must not be empty"),
        "too_long": tr("too long; the limit is {value}", value=context.get("max_length")),
        "string_too_long": tr(
            "too long; the limit is {value} characters", value=context.get("max_length")
        ),
    }
    return Misplaced(location, causes.get(kind, library_text(detail["msg"])))


def build(model: type[M], data: Any, location: Location = ()) -> M:
    """Validate, or raise `Misplaced` with `location` put before the place of the error."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        inner = first_error(error)
        raise Misplaced(location + inner.location, str(inner)) from None

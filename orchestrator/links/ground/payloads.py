"""What travels: JSON objects in UTF-8, each with the version of its format."""

import json
from contextlib import suppress
from typing import Annotated, Any, Final, Literal, Self

from pydantic import Field, model_validator

from bus.text import joined, tr
from orchestrator.scenario.outside import GroundLimit
from railway.user_input.schema import Misplaced, Spelled, Text, build

FORMAT: Final = 1
MAX_ORDER_BYTES: Final = 1024
MAX_ID: Final = 64
LIMIT_KEYS: Final = tuple(GroundLimit.model_fields)


class Order(GroundLimit):
    """A temporary limit as the ground server sends it."""

    format: Annotated[Literal[1], Spelled("format version")] = 1
    id: Annotated[Text, Field(max_length=MAX_ID)] | None = None
    """The sender's own mark, repeated in each answer."""

    @model_validator(mode="after")
    def _has_start(self) -> Self:
        if self.speed_kmh and "from_m" not in self.model_fields_set:
            raise Misplaced(("from_m",), tr("this key is required"))
        return self

    @property
    def limit(self) -> dict[str, int]:
        return {key: getattr(self, key) for key in LIMIT_KEYS}


class Refusal(Exception):
    """Why a payload is no order, and the sender's mark if it could be read."""

    def __init__(self, reason: str, mark: str | None = None) -> None:
        super().__init__(reason)
        self.mark = mark


def read_order(payload: bytes) -> Order:
    if len(payload) > MAX_ORDER_BYTES:
        raise Refusal(
            tr("too long; the limit is {max_order_bytes} bytes", max_order_bytes=MAX_ORDER_BYTES)
        )
    data = None
    with suppress(ValueError, RecursionError):
        data = json.loads(payload.decode("utf-8-sig"), object_pairs_hook=_without_repeats)
    if not isinstance(data, dict):
        raise Refusal(tr("expected a JSON object in UTF-8, with no key given twice"))
    try:
        return build(Order, data)
    except Misplaced as error:
        mark = data.get("id")
        raise Refusal(
            explain(error), str(mark)[:MAX_ID] if isinstance(mark, str | int) else None
        ) from None


def explain(error: Misplaced) -> str:
    return joined(": ", (*map(str, error.location[-1:]), str(error)))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError(tr("a key is given twice"))
    return dict(pairs)


def encode(fields: dict[str, Any]) -> bytes:
    return json.dumps({"format": FORMAT, **fields}).encode()

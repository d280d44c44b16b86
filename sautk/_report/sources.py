"""Reading a folder that may be incomplete: what is missing or damaged is said on the page."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Final, TypeVar

from bus.text import marked_again, tr
from orchestrator.errors import InputError, too_new
from sautk._language import translate

T = TypeVar("T")
MAX_NOTES: Final = 20


class Notes:
    """What could not be read. Files are named from the folder, so the page holds no path."""

    def __init__(self, folder: Path) -> None:
        self.shown: list[str] = []
        self.more = 0
        self._prefix = str(folder / "_")[:-1]

    def add(self, text: str) -> None:
        if len(self.shown) < MAX_NOTES:
            self.shown.append(translate(text).removeprefix(self._prefix))
        else:
            self.more += 1

    def tolerate(self, items: Iterable[T]) -> Iterator[T]:
        try:
            yield from items
        except InputError as error:
            self.add(str(error))


def read_json(path: Path, newest_format: int = 1) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(
            tr("{path}: no such file; the command that writes it did not finish", path=path)
        )
    try:
        content = marked_again(json.loads(path.read_bytes()))
    except (ValueError, RecursionError) as error:
        raise InputError(tr("{path}: not JSON: {error}", path=path, error=error)) from None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise InputError(tr("{path}: not written by sautk: it has no format", path=path))
    if content["format"] > newest_format:
        raise too_new(path, content["format"])
    return content

"""Reads a run folder back, a piece at a time."""

import csv
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Final, get_args

from bus.memory.records import Damage, FormatError
from bus.text import labelled, marked_again, tr
from orchestrator.errors import InputError
from orchestrator.recording import trace, writer
from orchestrator.recording.batch import MAX_DURATION_S, Event, Sample
from orchestrator.recording.folder import kind_of


def _converter(annotation: Any) -> Callable[[str], Any]:
    kind = (get_args(annotation) or (annotation,))[0]
    return (lambda text: text == "1") if kind is bool else lambda text: kind(text) if text else None


_CONVERTERS: Final = {name: _converter(kind) for name, kind in Sample.__annotations__.items()}


class RunFolder:
    """A run that was cut short can be read too; `warn` is told of what is skipped."""

    def __init__(self, path: Path, warn: Callable[[str], None] = lambda _: None) -> None:
        if kind_of(path) != "run":
            cause = tr("not a sautk run folder") if path.exists() else tr("no such folder")
            raise InputError(labelled(path, cause))
        self.path, self._warn = path, warn

    def result(self) -> dict[str, Any]:
        try:
            result: dict[str, Any] = marked_again(
                json.loads(self._file(writer.RESULT).read_bytes())
            )
        except ValueError as error:
            raise InputError(
                tr("{path}: not JSON: {error}", path=self.path / writer.RESULT, error=error)
            ) from None
        return result

    def events(self) -> Iterator[Event]:
        with self._file(writer.EVENTS).open("rb") as file:
            for number, line in enumerate(file, start=1):
                try:
                    yield json.loads(line)
                except ValueError:
                    message = tr("{file}:{number}: a damaged line was skipped")
                    self._warn(message.format(file=file.name, number=number))

    def samples(self) -> Iterator[Sample]:
        with self._file(writer.SAMPLES).open(
            newline="", encoding="utf-8", errors="replace"
        ) as file:
            rows = csv.reader(file)
            header = next(rows, [])
            columns = [(header.index(n), c) for n, c in _CONVERTERS.items() if n in header]
            for row in rows:
                try:
                    sample = Sample(*[convert(row[index]) for index, convert in columns])
                    if not 0 <= sample.t_s <= MAX_DURATION_S:
                        raise ValueError(tr("not a time of any run"))
                    yield sample
                except (ValueError, IndexError, TypeError):
                    message = tr("{file}:{line_num}: a damaged row was skipped")
                    self._warn(message.format(file=file.name, line_num=rows.line_num))

    def frames(self) -> Iterator[trace.TraceFrame]:
        path = self._file(writer.TRACE)

        def report(damage: Damage) -> None:
            self._warn(labelled(path, damage))

        try:
            yield from trace.read(path, report)
        except FormatError as error:
            raise InputError(str(error)) from None

    def _file(self, name: str) -> Path:
        if not (self.path / name).is_file():
            raise InputError(tr("{path}: no such file", path=self.path / name))
        return self.path / name

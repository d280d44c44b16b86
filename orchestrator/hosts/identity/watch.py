"""Gathers the files of the user's blocks from the runs that are played inside `watching`."""

import os
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from inspect import ismodule
from pathlib import Path

from orchestrator.files.bundled import locate
from orchestrator.files.text import read_text
from orchestrator.files.yaml import parse_yaml
from orchestrator.hosts.identity import sitecustomize
from orchestrator.hosts.identity.files import Files, LoadedFiles, name_of
from orchestrator.options import Options


class _Classes(LoadedFiles):
    """All that this process loads from now on. It is a worker, which has loaded the rig already."""

    def __init__(self) -> None:
        from orchestrator.hosts.identity.processes import libraries_of

        super().__init__()
        self._libraries_of = libraries_of
        self._rigs_libraries = libraries_of(os.getpid())
        origins = (vars(m).get("__file__") or "" for m in list(sys.modules.values()) if ismodule(m))
        folders = (os.path.dirname(path) for path in origins if path.endswith("__init__.py"))
        self._rigs_packages = tuple(os.path.realpath(folder) + os.sep for folder in folders)
        sitecustomize.listen(lambda path: self._add_foreign([path]))

    def _add_foreign(self, paths: Iterable[str]) -> None:
        self.add(path for path in paths if not path.startswith(self._rigs_packages))

    def look(self) -> Files:
        self._add_foreign(self._libraries_of(os.getpid()) - self._rigs_libraries)
        return self.files


class ProgramWatch(LoadedFiles):
    """Made just before a program starts. Its Python processes write what they load to a log."""

    def __init__(self, words: list[str]) -> None:
        super().__init__(words[:1])
        self._arguments = words[1:]
        descriptor, self._log = tempfile.mkstemp(prefix="sautk-loaded-")
        os.close(descriptor)
        self._started_s = os.path.getmtime(self._log)
        paths = filter(None, (os.path.dirname(__file__), os.environ.get("PYTHONPATH")))
        self.environment = {sitecustomize.LOG: self._log, "PYTHONPATH": os.pathsep.join(paths)}

    def look(self, pid: int) -> None:
        from orchestrator.hosts.identity.processes import family_of, libraries_of

        with suppress(OSError):
            self.add(map(os.fsdecode, Path(self._log).read_bytes().split(b"\0")[:-1]))
        self.add(word for word in self._arguments if self._is_input(word))
        for member, arguments in family_of(pid):
            self.add([*libraries_of(member), *filter(self._is_input, arguments)])
        if _gathered is not None:
            _gathered.update(self.files)

    def _is_input(self, word: str) -> bool:
        """A file that has been written since the start is the program's output."""
        return os.path.isfile(word) and not self._started_s <= os.path.getmtime(word) <= time.time()

    def close(self) -> None:
        with suppress(OSError):
            os.unlink(self._log)


_gathered: Files | None = None
_classes: _Classes | None = None


def watch_program(words: list[str]) -> ProgramWatch | None:
    return None if _gathered is None else ProgramWatch(words)


@contextmanager
def watching(options: Options, rules: bool = False) -> Iterator[Files]:
    """Yields the files, which are complete once it is left. Enter it before a class is loaded.

    With `rules`, what the user's files of rules import counts too. Their own text is in `options`.
    """
    global _classes, _gathered
    if (options.classes or (rules and options.rule_files)) and not _classes:
        _classes = _Classes()
    files = _gathered = LoadedFiles(_firmware_files(options)).files
    try:
        yield files
    finally:
        _gathered = None
    if _classes:
        files |= _classes.look()
    for path in options.rule_files:
        files.pop(name_of(path), None)


def _firmware_files(options: Options) -> Iterator[str | Path]:
    yield from options.firmware.values()
    if options.board:
        from orchestrator.hosts.firmware.board import Board

        yield (path := locate("board", options.board))
        board = parse_yaml(read_text(path), str(path)).build(Board)
        yield from (path.parent / content.file for content in board.eeprom if content.file)

"""Blocks that join as external ones do, but whose programs the rig starts and ends."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Final

from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.hosts.external.host import ExternalHub
from orchestrator.hosts.launched.program import PLACEHOLDER, Program
from orchestrator.hosts.spawned.children import fate
from orchestrator.options import Options

_ANY_PORT: Final = "tcp://127.0.0.1:*"
_EXIT_S: Final = 2.0
"""How long a program has to end by itself, once it is told to stop or has disconnected."""


class LaunchHub(ExternalHub):
    def __init__(self, options: Options) -> None:
        super().__init__(replace(options, external=(), listen=_ANY_PORT, keys=None))
        self._programs: dict[str, Program] = {}

    def _invite(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self._programs:
                self.respawn(name)

    def respawn(self, name: str) -> None:
        command = self._options.launch[name]
        try:
            self._programs[name] = program = Program(command, self._endpoint)
        except OSError as error:
            cause = error.strerror or error
            message = tr("block {name} could not start as '{command}': {cause}")
            raise RigError(message.format(name=name, command=command, cause=cause)) from None
        self._awaited.append(name)
        self._pids[name] = program.process.pid

    def kill(self, name: str) -> None:
        self.gather()  # Or its greeting could be taken for its successor's.
        self._awaited.remove(name)
        del self._names[self._routes.pop(name)], self._connections[name]
        self._programs[name].note_files()
        self._programs.pop(name).kill()

    def _tell(self, text: str) -> None:
        """Nobody has to act on it."""

    def _absence(self, names: list[str]) -> str:
        return super()._absence(names) + self._advice(names[0])

    def _advice(self, name: str) -> str:
        if PLACEHOLDER in self._options.launch[name]:
            return ""
        message = tr("; its command lacks {placeholder}, which stands for where to connect")
        return message.format(placeholder=PLACEHOLDER)

    def _departure(self) -> str | None:
        disconnected = super()._departure()
        for name, program in self._programs.items():
            if not program.has_ended(_EXIT_S if disconnected and self._has_left(name) else 0):
                continue
            if name in self._routes:
                return tr(
                    "block {name} died unexpectedly ({fate})", name=name, fate=fate(program.process)
                )
            message = tr("block {name} ended before it joined ({fate})")
            ended = message.format(name=name, fate=fate(program.process))
            return ended + self._last_refusal() + self._advice(name)
        return disconnected

    def _silence(self, names: str) -> str:
        return super(ExternalHub, self)._silence(names)

    def close(self) -> None:
        try:
            for program in self._programs.values():
                program.note_files()
        finally:
            super().close()

    def end(self, error: BaseException | None) -> None:
        """A program that can hear gets time to write its logs and coverage data."""
        try:
            super().end(error)
            for name, program in self._programs.items():
                if name in self._routes and name not in self._asked:
                    program.has_ended(_EXIT_S)
        finally:
            while self._programs:
                self._programs.popitem()[1].kill()

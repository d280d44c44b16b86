"""Structured logs, each line with its block and virtual time: to log.jsonl and standard error."""

import json
from pathlib import Path
from typing import Any, Final

import structlog
from structlog.typing import EventDict

from orchestrator.recording.folder import AppendFile
from railway.user_input.notices import notify

LEVELS: Final = {"debug": 10, "info": 20, "warning": 30, "error": 40}


class RunLog:
    """The file gets every line; the console, those at `level` and above."""

    def __init__(self, path: Path | None, level: str) -> None:
        self._file = AppendFile(path) if path else None
        self._level = LEVELS[level]
        self._console = structlog.processors.LogfmtRenderer(
            key_order=["level", "t_s", "block", "event"]
        )
        self.logger: Any = structlog.wrap_logger(
            structlog.ReturnLogger(), [structlog.processors.add_log_level, self._write]
        )

    def _write(self, logger: Any, method: str, entry: EventDict) -> str:
        if self._file:
            self._file.write((json.dumps(entry) + "\n").encode())
        if LEVELS[method] >= self._level:
            message = entry["event"]
            before, found, after = self._console(logger, method, entry).partition(message)
            notify(before + message + after if found else before)
        return ""

    def close(self) -> None:
        if self._file:
            self._file.close()

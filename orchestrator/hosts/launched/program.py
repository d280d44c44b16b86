"""A user's program, which cannot outlive this process, and nor can any process that it starts.

The program knows nothing of `tether`. So on Unix it joins the process group of a reaper, which
kills the group when its pipe from us closes; on Windows it is put in a job object.
"""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Final

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.hosts.identity.watch import watch_program
from orchestrator.hosts.inherited import detach

PLACEHOLDER: Final = "{endpoint}"
VARIABLE: Final = "SAUTK_ENDPOINT"
_STANDARD_ERROR: Final = 2
_REAPER: Final = "import os; os.read(0, 1); os.killpg(0, 9)"


def split(command: str) -> list[str]:
    """Words, quoted as in the system's shell; nothing else of a shell. Raises ValueError."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape = ""  # A backslash is part of a path.
        lexer.quotes = "\"'" if command.lstrip().startswith("'") else '"'
    words = list(lexer)
    return [*map(os.path.expanduser, words[:1]), *words[1:]]


def require_startable(name: str, command: str) -> None:
    try:
        words = split(command)
    except ValueError:
        raise InputError(
            tr("--launch {name}={command}: a quote is not closed", name=name, command=command)
        ) from None
    if not words or "\0" in command:
        message = tr("--launch {name}=: write a command, as ./my_block {placeholder}")
        raise InputError(message.format(name=name, placeholder=PLACEHOLDER))
    program = words[0]
    if _can_run(program):
        return
    if _can_run(os.path.join(os.curdir, program)):
        cause = tr("'{program}' is not on the PATH; write './{program}'", program=program)
    elif os.path.exists(program):
        cause = tr("'{program}' is not a program that can be run", program=program)
    else:
        cause = tr("there is no program '{program}'", program=program)
    raise InputError(f"--launch {name}={command}: " + cause)


def _can_run(program: str) -> bool:
    if sys.platform != "win32":
        return shutil.which(program) is not None
    # There any file counts as executable, and only its suffix tells.
    found = shutil.which(program) or shutil.which(f"{program}.exe") or ""
    return found.lower().endswith((".exe", ".com", ".bat", ".cmd"))


class Program:
    """It has no terminal and no input, and all that it prints goes to our standard error."""

    def __init__(self, command: str, endpoint: str) -> None:
        """Raises OSError."""
        words = [word.replace(PLACEHOLDER, endpoint) for word in split(command)]
        words[0] = shutil.which(words[0]) or words[0]
        self._watch = watch = watch_program(words)
        self._enclosure = _Enclosure()
        try:
            self.process = subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
                env={**os.environ, VARIABLE: endpoint, **(watch.environment if watch else {})},
                preexec_fn=None if sys.platform == "win32" else detach,
                process_group=self._enclosure.group,
                creationflags=self._enclosure.creation_flags,
            )
            self._enclosure.take(self.process)
        except BaseException:
            self._close()
            raise

    def has_ended(self, within_s: float = 0) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(within_s)
        return self.process.returncode is not None

    def note_files(self) -> None:
        if self._watch:
            self._watch.look(self.process.pid)

    def _close(self) -> None:
        self._enclosure.close()
        if self._watch:
            self._watch.close()

    def kill(self) -> None:
        self._close()
        self.process.kill()  # It may have left the group.
        self.process.wait()


if sys.platform == "win32":
    from orchestrator.hosts.launched.job_object import JobObject as _Enclosure
else:

    class _Enclosure:
        creation_flags = 0

        def __init__(self) -> None:
            self._reaper = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _REAPER],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )
            self.group = self._reaper.pid

        def take(self, process: "subprocess.Popen[bytes]") -> None:
            """It was born in the group."""

        def close(self) -> None:
            # Until the reaper has been waited for, no other group can have its number.
            with suppress(ProcessLookupError, PermissionError), self._reaper:
                os.killpg(self.group, signal.SIGKILL)

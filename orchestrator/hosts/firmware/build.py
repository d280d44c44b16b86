"""Building the program in native/ against the user's own simavr, once for each state of either."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Final

from bus.text import library_text, tr
from orchestrator.errors import InputError, RigError

SOURCES: Final = Path(__file__).parent / "native"
BUILD_S: Final = 120
_FLAGS: Final = ("-O2", "-std=gnu11", "-fvisibility=hidden")
"""Without the last, the library would call our functions where its own have the same names."""
_HEADERS: Final = (Path("/usr/include/simavr"), Path("/usr/local/include/simavr"))


@cache
def program() -> Path:
    """Raises InputError, with what to install, if it cannot be built here."""
    if sys.platform == "win32":
        raise InputError(tr("--firmware needs simavr, which runs on Linux; on Windows, use WSL"))
    folders = [Path(named)] if (named := os.environ.get("SAUTK_SIMAVR_INCLUDE")) else _HEADERS
    headers = next((folder for folder in folders if (folder / "sim_avr.h").is_file()), None)
    compiler = shlex.split(os.environ.get("CC") or "cc")
    if headers is None:
        raise InputError(
            tr("--firmware needs simavr and a C compiler; run: sudo apt install libsimavr-dev gcc")
        )
    digest = sha256((headers / "sim_avr.h").read_bytes() + " ".join(_FLAGS).encode())
    for source in sorted(SOURCES.rglob("*.[ch]")):
        digest.update(source.read_bytes())
    path = _cache() / f"machine-{digest.hexdigest()[:16]}"
    if not path.is_file():
        _compile(compiler, headers, path)
    return path


def _cache() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "sautk"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            tr(
                "{folder}: cannot keep the firmware runner there ({cause}); set XDG_CACHE_HOME to "
                "a folder of yours",
                folder=folder,
                cause=library_text(error.strerror),
            )
        ) from None
    return folder


def _compile(compiler: list[str], headers: Path, path: Path) -> None:
    """Several runs may do this at once, so each builds apart and then renames."""
    if not (compiler and shutil.which(compiler[0])):
        raise InputError(tr("--firmware needs a C compiler; run: sudo apt install gcc"))
    sources = sorted(map(str, SOURCES.rglob("*.c")))
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            built = Path(folder) / path.name
            flags = [*_FLAGS, "-isystem", str(headers), "-o", str(built)]
            done = subprocess.run(
                [*compiler, *flags, *sources, "-lsimavr"],
                capture_output=True,
                text=True,
                errors="replace",
                timeout=BUILD_S,
                check=False,
            )
            if done.returncode:
                lines = done.stderr.splitlines() or [tr("no reason given")]
                cause = next((line for line in lines if "error" in line), lines[0])[:300]
                message = tr(
                    "the firmware runner did not build ({cause}); it needs gcc, libc6-dev and "
                    "libsimavr-dev 1.6 or later"
                )
                raise InputError(message.format(cause=cause))
            built.replace(path)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RigError(tr("the firmware runner could not be built: {error}", error=error)) from None

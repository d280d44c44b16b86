"""Files of a user's code, each known by its content."""

import os
from collections.abc import Iterable
from contextlib import suppress
from hashlib import file_digest, sha256
from pathlib import Path

from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.hosts.identity.sitecustomize import is_standard
from orchestrator.release import is_ours

Files = dict[str, str]
"""From a path, relative if it is below the working folder, to the SHA-256 of its content."""


def name_of(path: str | Path) -> str:
    real, folder = Path(os.path.realpath(path)), os.path.realpath(os.curdir)
    return str(real.relative_to(folder) if real.is_relative_to(folder) else real)


class LoadedFiles:
    """Each file is hashed when first seen, since a process goes on with the code that it has."""

    def __init__(self, paths: Iterable[str | Path] = ()) -> None:
        """Passes over what cannot be read, and what is sautk's or Python's own."""
        self.files: Files = {}
        self._seen: set[str | Path] = set()
        self.add(paths)

    def add(self, paths: Iterable[str | Path]) -> None:
        for path in paths:
            if path in self._seen:
                continue
            self._seen.add(path)
            if not os.path.isfile(path) or is_ours(real := os.path.realpath(path)):
                continue
            if not is_standard(real):
                with suppress(OSError), open(real, "rb") as file:
                    self.files.setdefault(name_of(real), file_digest(file, "sha256").hexdigest())


def merge(known: Files, more: Files) -> bool:
    """Whether any is new. Raises RigError if one has changed: no verdict is about two blocks."""
    count = len(known)
    for name, digest in more.items():
        if known.setdefault(name, digest) != digest:
            raise RigError(tr("{name} changed while your block was being tried", name=name))
    return len(known) > count


def first_change(before: Files, now: Files) -> str | None:
    """A file that differs, is gone or is new. One that has only moved is no change."""
    old, new = set(before.values()), set(now.values())
    changed = (n for n, d in before.items() if (now[n] != d if n in now else d not in new))
    return next(changed, None) or next((n for n, d in now.items() if d not in old), None)


def digest_of(files: Files) -> str:
    """A single file's own. Of several, that of their lines from `sha256sum`, without folders."""
    lines = sorted({f"{digest}  {os.path.basename(name)}\n" for name, digest in files.items()})
    return (
        lines[0].split()[0] if len(lines) == 1 else sha256(os.fsencode("".join(lines))).hexdigest()
    )

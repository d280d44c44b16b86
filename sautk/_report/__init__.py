"""report.html: one file that works offline, made from an output folder's files alone.

Each kind of folder has a module that gathers what its page shows, and a template of the same name.
Words and tables are HTML; plots and long lists are drawn by the page's script from embedded data.
"""

from importlib import import_module
from pathlib import Path
from typing import Final

from bus.text import labelled, tr
from orchestrator.errors import InputError
from orchestrator.recording.folder import kind_of, write_whole
from orchestrator.recording.writer import REPORT
from sautk._report.page import render

KINDS: Final = ("run", "verify", "conform", "campaign", "compare")


def write_report(folder: Path) -> Path:
    """Write the report that suits the folder's kind, and say where it is."""
    kind = kind_of(folder)
    if kind not in KINDS:
        message = tr("not the output folder of sautk {kinds} or {last}")
        cause = message.format(kinds=", ".join(KINDS[:-1]), last=KINDS[-1])
        raise InputError(
            labelled(folder, cause)
            if folder.exists()
            else tr("{folder}: no such folder", folder=folder)
        )
    content = import_module(f"{__name__}.{kind}").gather(folder)
    write_whole(folder / REPORT, render(f"{kind}.html", content))
    return folder / REPORT

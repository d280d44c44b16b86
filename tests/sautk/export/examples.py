"""The examples in the manual, and traces made to order."""

import re
import shlex

from orchestrator.recording import trace
from orchestrator.recording.batch import Batch
from orchestrator.recording.folder import claim
from tests.support import ROOT


def _blocks(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def write_examples(page, folder):
    """Saves each block whose first line is a comment with a file's name."""
    for _, code in _blocks(page):
        if name := re.match(r"# (\S+\.\w+)\n", code):
            (folder / name[1]).write_text(code, encoding="utf-8")


def commands_in(page):
    scripts = (code for language, code in _blocks(page) if language == "sh")
    return [shlex.split(line) for script in scripts for line in script.splitlines()]


def folder_with(path, line=(), can=(), errors=()):
    """A run folder whose trace holds just these."""
    claim(path, "run", "")
    batch = Batch(0, [], [], list(line), list(can), list(errors))
    (path / "trace.bin").write_bytes(trace.TRACE.header() + trace.encode(batch))
    return path

"""report.html: one file that works offline, made from an output folder's files alone."""

from pathlib import Path

from jinja2 import Environment, PackageLoader

from orchestrator.recording.folder import write_whole
from orchestrator.recording.narrative import narrate
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.writer import REPORT


def write_report(folder: Path) -> Path:
    run = RunFolder(folder)
    templates = Environment(loader=PackageLoader(__name__), autoescape=True)
    lines = narrate(run.events(), run.samples())
    page = templates.get_template("run.html").render(result=run.result(), lines=lines)
    write_whole(folder / REPORT, page.encode())
    return folder / REPORT

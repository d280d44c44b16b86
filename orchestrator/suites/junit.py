"""JUnit XML, as CI servers read it."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Final, NamedTuple
from xml.sax.saxutils import quoteattr

from orchestrator.recording.folder import write_whole

_NOT_IN_XML: Final = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Case(NamedTuple):
    group: str
    name: str
    failure: str | None
    error: str | None = None
    skipped: str | None = None


def _quote(text: str) -> str:
    return quoteattr(_NOT_IN_XML.sub("?", text))


def write_junit(path: Path, suite_name: str, cases: Iterable[Case]) -> None:
    body = bytearray()
    counts = {"tests": 0, "failure": 0, "error": 0, "skipped": 0}
    for case in cases:
        counts["tests"] += 1
        tag, message = ("error", case.error) if case.error else ("failure", case.failure)
        if case.skipped and not message:
            tag, message = "skipped", case.skipped
        counts[tag] += bool(message)
        inner = f"<{tag} message={_quote(message)}/>" if message else ""
        names = f"classname={_quote(case.group)} name={_quote(case.name)}"
        body += f"<testcase {names}>{inner}</testcase>\n".encode()
    totals = 'tests="{tests}" failures="{failure}" errors="{error}"'.format_map(counts)
    totals += f' skipped="{counts["skipped"]}"' if counts["skipped"] else ""
    head = f"<testsuites {totals}>\n<testsuite name={_quote(suite_name)} {totals}>\n"
    declaration = '<?xml version="1.0" encoding="utf-8"?>\n'
    write_whole(path, (declaration + head).encode() + body + b"</testsuite>\n</testsuites>\n")

"""What the page of `sautk conform` shows: one block's acceptance record."""

from collections import Counter
from pathlib import Path
from typing import Any

from bus.text import tr
from sautk._report.sources import read_json


def gather(folder: Path) -> dict[str, Any]:
    result = read_json(folder / "conform.json")
    return {
        "name": tr("Acceptance record of {block}", block=result["block"]),
        "verdict": result["verdict"],
        "record": result,
        "counts": Counter(rule["outcome"] for rule in result["rules"]),
    }

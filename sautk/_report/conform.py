"""What the page of `sautk conform` shows: one block's acceptance record."""

from collections import Counter
from pathlib import Path
from typing import Any

from sautk._language import translate
from sautk._report.sources import read_json


def gather(folder: Path) -> dict[str, Any]:
    result = read_json(folder / "conform.json")
    return {
        "name": translate(f"Acceptance record of {result['block']}"),
        "verdict": result["verdict"],
        "record": result,
        "counts": Counter(rule["outcome"] for rule in result["rules"]),
    }

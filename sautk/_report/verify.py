"""What the page of `sautk verify` shows: Appendix Б as address by code, and table В.1."""

from pathlib import Path
from typing import Any

from bus.text import tr
from orchestrator import codes
from orchestrator.errors import InputError
from sautk._diagnosis.dictionary import by_unit, causes_of, entries
from sautk._report.sources import read_json

Case = dict[str, Any]


def gather(folder: Path) -> dict[str, Any]:
    result = read_json(folder / "verify.json")
    if error_text := result.get("error"):
        raise InputError(
            tr("{folder}: no case was judged: {error_text}", folder=folder, error_text=error_text)
        )
    grid: dict[int, dict[int, list[Case]]] = {}
    functions: dict[str, list[tuple[str, Case]]] = {}
    for case in result["cases"]:
        if case["table"] == "B":
            error = int(case["code"].rpartition("-")[2])
            grid.setdefault(case["address"], {}).setdefault(error, []).append(case)
        else:
            function, failed_part = getattr(case["meaning"], "parts", None) or case[
                "meaning"
            ].rsplit(": ", 1)
            functions.setdefault(function, []).append((failed_part, case))
    return {
        "name": tr("SAUT-K against Appendices Б and В"),
        "verdict": result["verdict"],
        "cases": result["cases"],
        "grid": dict(sorted(grid.items())),
        "errors": sorted({error for row in grid.values() for error in row}),
        "functions": functions,
        "devices": codes.DEVICE_NAMES,
        **_isolation(),
    }


def _isolation() -> dict[str, Any]:
    """From the fault dictionary, and so of our blocks, whichever were verified."""
    isolation = {code: by_unit(causes_of(code)) for code in codes.BY_CODE}
    return {
        "isolation": isolation,
        "isolating": sum(len(units) == 1 for units in isolation.values()),
        "codeless": by_unit([entry for entry in entries() if not entry.codes]),
        "modes": len(entries()),
    }

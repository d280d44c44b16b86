"""The bundled dense runs. They are kept as steps, so that every block is given the very same."""

import gzip
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from bus.text import tr
from bus.wiring.units import FITTINGS, Fitting
from orchestrator.files.bundled import CONFIGS
from orchestrator.suites.conform.case import Case, Keys

FORMAT: Final = 1
FOLDER: Final = CONFIGS / "conform"
_TWINS: Final = {name: f"{name}_2" for name in FITTINGS if f"{name}_2" in FITTINGS}
_OTHER_CAB: Final = _TWINS | {second: first for first, second in _TWINS.items()}


def title_of(seed: int, number: int) -> str:
    return tr("Dense run {number} of seed {seed}", number=number, seed=seed)


def file_of(kind: str) -> Path:
    return FOLDER / f"{kind}.json.gz"


def cases(fitting: Fitting) -> Iterator[Case]:
    stored = json.loads(gzip.decompress(file_of(fitting.unit.kind).read_bytes()))
    for run in stored["runs"]:
        keys = run["scenario"]
        if fitting.cab == 2:
            keys["steps"] = list(map(_against_twin, keys["steps"]))
        yield Case(title_of(stored["seed"], run["number"]), keys, forced=True)


def _against_twin(step: Keys) -> Keys:
    twin = _OTHER_CAB.get(step.get("with", {}).get("block"))
    return step | {"with": step["with"] | {"block": twin}} if twin else step

"""Processor time of three campaigns, in both builds, against the release before the compiled one.

`python -m benchmarks.speed FOLDER [RUNS]` takes that release from a folder, and not from git.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.common import Cost, Row, cost_of, target
from bus.compiled import BUILD

RELEASE = "75dead9"
RUNS = 60
ROOT = Path(__file__).resolve().parents[1]
TARGETS = {"plain": 1.3, "compiled": 2.5}


def _play(campaign: str, runs: int, tree: Path, build: str) -> tuple[Cost, int]:
    """Its cost, and how many extra runs its FMEDA had. The earlier release played none."""
    environment = {"PYTHONPATH": str(tree), "SAUTK_COMPILE": str(int(build == "compiled"))}
    with tempfile.TemporaryDirectory() as folder:
        flags = "--runs", str(runs), "--jobs", "1", "--out", "out", "--no-report"
        cost = cost_of("campaign", campaign, *flags, cwd=folder, env=os.environ | environment)
        summary = json.loads(Path(folder, "out", "summary.json").read_bytes())
    return cost, summary.get("extra_runs", {}).get("runs", 0)


def against(release: Path, runs: int = RUNS) -> Iterator[Row]:
    """All three play at once, so that a slow spell of the machine falls on each."""
    assert BUILD == "compiled", "run `make fast` first"
    trees, builds = (release, ROOT, ROOT), ("plain", *TARGETS)
    with ThreadPoolExecutor(3) as threads:
        for name in ("single-faults", "random", "faulty-trips"):
            (then, _), *costs = threads.map(partial(_play, name, runs), trees, builds)
            for (build, wanted), (now, extra) in zip(TARGETS.items(), costs, strict=True):
                gain = then.processor_s / now.processor_s
                yield (
                    f"`{name}`, {runs} runs, {build}, against {RELEASE}",
                    f"{gain:.2f} times ({now} against {then}); with its {extra} extra runs "
                    f"counted, {gain * (runs + extra) / runs:.2f} times as many runs a second",
                    target(f"{wanted} times", gain >= wanted),
                )


def measure() -> list[Row]:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        return list(against(Path(folder)))


if __name__ == "__main__":
    for row in against(Path(sys.argv[1]).resolve(), *map(int, sys.argv[2:3])):
        print(*row, sep=" | ", flush=True)

"""Runs a second against the first release, which had seven checks and no rule book."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.common import Row, in_turns, target

RELEASE = "f9e7062"
RUNS = 150
ROOT = Path(__file__).resolve().parents[1]


def _processor_s(tree: Path, campaign: Path, runs: int) -> float:
    """Of the command and all its workers."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--runs", str(runs), "--jobs", "1", "--out", folder, "--no-report"]
        command = [sys.executable, "-m", "sautk", "campaign", str(campaign), *flags]
        before = os.times()
        done = subprocess.run(command, cwd=tree, capture_output=True, text=True, check=False)
        after, summary = os.times(), Path(folder) / "summary.json"
        if not summary.exists() or json.loads(summary.read_bytes())["verdict"] == "error":
            raise RuntimeError(done.stdout + done.stderr)
    return sum(after[2:4]) - sum(before[2:4])


def measure(runs: int = RUNS, rounds: int = 2) -> list[Row]:
    """Both play the release's own campaign files, so that the runs are the same."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        for name in ("single-faults", "random"):
            campaign = Path(folder) / "configs" / "campaigns" / f"{name}.yaml"
            timers = (partial(_processor_s, tree, campaign, runs) for tree in (Path(folder), ROOT))
            then, now = (runs / seconds for seconds in in_turns(*timers, rounds=rounds))
            rows.append(
                (
                    f"Runs a second of `{name}`, with all rules on, against {RELEASE}",
                    f"{now / then:.2f} times ({now:.2f} against {then:.2f} on one core)",
                    target("1.5 times", now / then >= 1.5),
                )
            )
    return rows

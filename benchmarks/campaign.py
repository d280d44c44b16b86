"""How campaigns scale: two workers against one, and the coordinator's memory against the runs."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.common import Row, in_turns, target

SPEED_RUNS = 100
MEMORY_RUNS = (1000, 10_000)
_VERY_SHORT = {
    "explore": "random",
    "scenarios": [{"duration_s": 0.3}],
    "at_s": [0, 0.1, 0.2],
    "faults": ["can.loss", "rs485.bit_errors", "can.link_lost", "dps.dead", "block.power_off"],
}


def _play(campaign: str, runs: int, jobs: int) -> tuple[float, float]:
    """Wall seconds, and the coordinator's greatest resident memory in MiB."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        flags = ["--runs", str(runs), "--jobs", str(jobs), "--out", folder, "--no-report"]
        command = [sys.executable, "-P", "-m", "sautk", "campaign", campaign, *flags]
        began_s, peak_bytes = time.perf_counter(), 0
        with psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT) as process:
            while process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    peak_bytes = max(peak_bytes, process.memory_info().rss)
                time.sleep(0.02)
        wall_s = time.perf_counter() - began_s
        summary = Path(folder) / "summary.json"
        if not summary.exists() or json.loads(summary.read_bytes())["verdict"] == "error":
            output.seek(0)
            raise RuntimeError(output.read().decode(errors="replace"))
    return wall_s, peak_bytes / 2**20


def measure(speed_runs: int = SPEED_RUNS, memory_runs: tuple[int, int] = MEMORY_RUNS) -> list[Row]:
    one_s, two_s = in_turns(
        lambda: _play("random", speed_runs, 1)[0],
        lambda: _play("random", speed_runs, 2)[0],
        rounds=3,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "very-short.yaml"
        path.write_text(json.dumps(_VERY_SHORT), encoding="utf-8")
        few_mib, many_mib = (_play(str(path), runs, 2)[1] for runs in memory_runs)
    return [
        (
            f"Campaign of {speed_runs} random runs, two workers against one",
            f"{one_s / two_s:.2f} times ({two_s:.1f} s against {one_s:.1f} s)",
            target("1.7 times", one_s / two_s >= 1.7),
        ),
        (
            f"Coordinator's peak memory, {memory_runs[1]:,} runs against {memory_runs[0]:,}",
            f"{many_mib / few_mib:.2f} times ({many_mib:.1f} MiB against {few_mib:.1f} MiB)",
            target("flat, taken as within 1.1 times", many_mib / few_mib <= 1.1),
        ),
    ]

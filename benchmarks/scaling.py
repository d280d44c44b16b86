"""A run, and a route, ten times the usual size: the whole `sautk run`, report included."""

import json
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.common import SAUTK, Row, target, trip

USUAL_S = 600
USUAL_SECTIONS = 80


def run(duration_s: int, sections: int) -> tuple[float, float]:
    """Seconds, and peak resident megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trip.yaml").write_text(json.dumps(trip(duration_s, sections)))
        began_s, peak = time.perf_counter(), 0
        command = [*SAUTK, "run", "trip.yaml", "--mode", "inprocess"]
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        assert process.returncode == 0
        return time.perf_counter() - began_s, peak / 1e6


def measure() -> list[Row]:
    usual_s, usual_mb = run(USUAL_S, USUAL_SECTIONS)
    longer_s, longer_mb = run(10 * USUAL_S, USUAL_SECTIONS)
    wider_s, _ = run(USUAL_S, 10 * USUAL_SECTIONS)
    rows = (
        ("A run 10 times longer: time", longer_s / usual_s, 11),
        (f"A run 10 times longer: peak memory, from {usual_mb:.0f} MB", longer_mb / usual_mb, 1.2),
        ("A route 10 times longer: time", wider_s / usual_s, 11),
    )
    return [
        (what, f"{x:.2f} times", target(f"at most {most}", x <= most)) for what, x, most in rows
    ]

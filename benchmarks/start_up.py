"""What a user waits for: help, the first frame, `verify`, and the wall clock in real time."""

import compileall
import json
import tempfile
from pathlib import Path

from benchmarks.common import Row, command_s, in_turns, target


def measure() -> list[Row]:
    # As pip does when it installs a wheel.
    for package in ("sautk", "orchestrator", "blocks", "railway", "bus"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(duration_s: float, *flags: str) -> float:
            (folder / "s.yaml").write_text(f"duration_s: {duration_s}")
            out = ("--out", str(folder / "run"), "--no-report")
            return command_s("run", str(folder / "s.yaml"), *out, *flags)

        help_s, first_s = in_turns(lambda: command_s("--help"), lambda: run(0.1))
        run(20, "--realtime")
        late = json.loads((folder / "run" / "result.json").read_bytes())["realtime"]
        verify_s = command_s("verify", "--out", str(folder / "verify"))
    mean_ms, worst_ms = (1000 * late[f"{which}_lateness_s"] for which in ("mean", "worst"))
    return [
        ("`sautk --help`", f"{help_s:.2f} s", target("0.3 s", help_s <= 0.3)),
        (
            "Start-up to the first frame: a whole run of one cycle, as processes",
            f"{first_s:.2f} s",
            target("1.5 s", first_s <= 1.5),
        ),
        ("Lateness of a cycle in real time", f"{mean_ms:.1f} ms mean, {worst_ms:.1f} ms worst", ""),
        ("The whole of `sautk verify`", f"{verify_s:.0f} s", target("under 60 s", verify_s < 60)),
    ]

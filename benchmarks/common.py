"""How the benchmarks time things and word their results."""

import subprocess
import sys
import time
from collections.abc import Callable

Row = tuple[str, str, str]
"""What, the measured figure, and the target."""

ROUNDS = 7
SAUTK = [sys.executable, "-m", "sautk"]


def in_turns(*timers: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    """Each timer's best. They take turns, so that no slow spell of the machine favours one."""
    results = [[timer() for timer in timers] for _ in range(rounds)]
    return [min(column) for column in zip(*results, strict=True)]


def timed(work: Callable[[], object]) -> float:
    began_s = time.perf_counter()
    work()
    return time.perf_counter() - began_s


def command_s(*arguments: str) -> float:
    return timed(lambda: subprocess.run([*SAUTK, *arguments], capture_output=True, check=True))


def target(text: str, met: bool) -> str:
    return f"{text}: {'met' if met else '**missed**'}"


def trip(duration_s: float, sections: int = 20) -> dict[str, object]:
    """The careful driver, at speed over a line of 2 km sections."""
    return {
        "duration_s": duration_s,
        "driver": "careful",
        "route": {"sections": [{"length_m": 2000}] * sections},
        "steps": [{"at_s": 6, "speed_kmh": 70, "over_s": 10}, {"at_s": 17, "speed_kmh": "free"}],
    }

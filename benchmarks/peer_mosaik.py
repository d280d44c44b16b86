"""Eight mosaik simulators in a ring, each its own process, over loopback."""

from typing import Any

import mosaik_api_v3

SIMULATORS = 8
STEPS = 400
META = {
    "type": "time-based",
    "models": {"Light": {"public": True, "params": [], "attrs": ["i", "o"]}},
}


class Light(mosaik_api_v3.Simulator):
    def __init__(self) -> None:
        super().__init__(META)
        self._time = 0

    def create(self, num: int, model: str) -> list[dict[str, str]]:
        return [{"eid": "light", "type": model}]

    def step(self, time: int, inputs: Any, max_advance: int) -> int:
        self._time = time
        return time + 1

    def get_data(self, outputs: Any) -> dict[str, dict[str, int]]:
        return {"light": {"o": self._time}}


def step_s() -> float:
    import mosaik

    from benchmarks.common import timed

    command = f"%(python)s -m {__name__} %(addr)s --log-level error"
    settings = {"addr": ("127.0.0.1", 0), "start_timeout": 60}
    world = mosaik.World(
        {"Light": {"cmd": command}},
        mosaik_config=settings,
        skip_greetings=True,
        configure_logging=False,
    )
    with world:
        ring = [world.start("Light").Light() for _ in range(SIMULATORS)]
        for source, sink in zip(ring, ring[1:] + ring[:1], strict=True):
            world.connect(source, sink, ("o", "i"), time_shifted=True, initial_data={"o": 0})
        return timed(lambda: world.run(until=STEPS, print_progress=False)) / STEPS


if __name__ == "__main__":
    mosaik_api_v3.start_simulation(Light())

"""Dense random runs on the test stand, in which any input or short fault may come at any moment.

A run is a `setting` and a row of `episodes`. Each episode drives the train its own way, while a mix
of `inputs` and `sources`, drawn afresh, comes at random times. They are scripts on a `bench`, which
watch the cab as a tester would. The steps that they take are kept, so the run replays without them.
"""

from orchestrator.suites.dense.bench import Steering
from orchestrator.suites.dense.episodes import improvise
from orchestrator.suites.dense.setting import draw_setting

__all__ = ["Steering", "draw_setting", "improvise"]

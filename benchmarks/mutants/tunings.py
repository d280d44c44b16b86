"""Our blocks with their figures moved to one end, or the other, of what is allowed."""

import ast
from collections.abc import Iterator
from typing import Final

from benchmarks.mutants.copies import rebuilt, source_of
from bus.block import Block
from bus.timebase import MS

ENDS: Final = ("every figure at its eager end", "every figure at its patient end")
FIGURES: Final[dict[str, dict[str, tuple[object, object]]]] = {
    # Clause 1.2.4.1 gives each threshold ±1 km/h, and 1.2.13 and 1.2.18 give the checks' periods.
    "bs_sn.protect.supervision": {
        "VOICE_KMH": (-2.8, -1.2),
        "CUT_KMH": (-0.8, 0.8),
        "BRAKE_KMH": (1.2, 2.8),
        "EPK_KMH": (5.2, 6.8),
    },
    "bs_sn.protect.vigilance": {"PERIOD_S": ((30.2, 30.4), (39.5, 39.7))},
    "dksv_m.als_rules": {
        "FREQUENT_S": ((30.2, 30.4), (39.5, 39.7)),
        "RARE_S": ((60.2, 60.4), (89.5, 89.7)),
    },
    # The valve's first step, and the share of the brakes that a curve may count on.
    "bs_sn.protect.steps": {"FREIGHT_STEP_MPA": (0.07, 0.06), "PASSENGER_STEP_MPA": (0.05, 0.03)},
    "bs_sn.protect.curves": {"CURVE_SHARE": (0.6, 0.7)},
    # The maker's BS-DPS says for 7.5 s that it has restarted.
    "bs_dps.block": {"RESTARTED_NS": (2600 * MS, 7500 * MS)},
    # The deadlines of the codes and of docs/readings.md, and the lives in the contracts.
    "bs_sn.health.diagnostics": {"SURVEY_NS": (200 * MS, 1000 * MS)},
    "bs_sn.sense.polling": {"LINK_TIMEOUT_NS": (900 * MS, 1400 * MS)},
    "bs_sn.sense.can_side": {
        "TIMEOUT_NS": (1100 * MS, 1800 * MS),
        "SLOW_TIMEOUT_NS": (1700 * MS, 2800 * MS),
    },
    "dksv_m.block": {"CAN_TIMEOUT_NS": (1100 * MS, 1800 * MS)},
    "dksv_m.decoder": {"LOST_NS": (6000 * MS, 7800 * MS)},
    "pm10.block": {"STALE_NS": (1100 * MS, 1800 * MS), "SLOW_STALE_NS": (1700 * MS, 2800 * MS)},
    "mpd_n.block": {"STALE_NS": (2100 * MS, 2500 * MS)},
    "pu": {"SENSOR_MISSING_BELOW_V": (0.44, 0.11)},
    "bk": {"READBACK_NS": (300 * MS, 2500 * MS)},
}
"""By module of `blocks`: each constant's two ends."""


def tunings(kind: str) -> Iterator[tuple[str, type[Block]]]:
    modules = [module for module in FIGURES if module.partition(".")[0] == kind]
    for end, title in enumerate(ENDS if modules else ()):
        yield title, rebuilt(kind, {f"blocks.{module}": _tuned(module, end) for module in modules})


def _tuned(module: str, end: int) -> ast.Module:
    tree = source_of(f"blocks.{module}")
    constants = {ast.unparse(s.target): s for s in tree.body if isinstance(s, ast.AnnAssign)}
    for name, ends in FIGURES[module].items():
        constants[name].value = ast.parse(repr(ends[end]), mode="eval").body
    return tree

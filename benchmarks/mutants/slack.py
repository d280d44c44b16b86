"""How far a block's outputs may lie from ours and still be right. No rule is consulted here.

A signal may be early or late by its time, and off by its figure. Both come from the sources, or
from docs/interfaces/blocks.md where the format is ours. The first pattern that fits a signal holds.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from functools import cache
from itertools import islice
from math import inf, sqrt
from types import MappingProxyType
from typing import Any, Final, NamedTuple

from benchmarks.mutants.signals import (
    BLOK_AT_RED,
    BOTH_HEALTHY,
    CRAWLING,
    JUST_RECOVERED,
    ODOMETER,
    ON_A_CURVE,
    OVER_VP,
    Changes,
)


class Slack(NamedTuple):
    time_s: float
    figure: float | None = None
    open_while: Mapping[str, object] = MappingProxyType({})
    """The sources leave it open while any of these signals has this value, in either block."""
    follows: str = ""
    """So they do while the two blocks differ in this signal, which has a slack of its own."""
    sooner_m: float = 0
    """A speed that is on a braking curve may be that of a curve which ends so much sooner."""
    threshold_kmh: int | None = None
    """It is open while the speed rises to within 1 km/h of this much over Vp, and no further."""


DISTANCE_M: Final = 2
OPEN_S: Final = 1
STARTING_S: Final = 0.5
"""docs/interfaces/blocks.md asks nothing of the outputs so soon after power-on."""
SERVICE_MS2: Final = 0.25
"""A curve's deceleration on the level with the assumed brakes, at its least."""
VP: Final = "SHOW_SPEEDS@21.permitted_kmh"
DEFAULT: Final = Slack(1)
UNBOUND: Final = Slack(inf)
"""Nothing asks for it."""
_NEVER: Final[Changes] = [-1.0], [None]
_COPIES: Final = (
    *("*.switch_saut", "*.single_mode", "*.cassette", "*.aspect", "*.epk_key", "*.rb", "*.rbs"),
    *("*.active_sensor", "*_faulty", "IPD_DPS_FAULT.fault"),
)
SLACKS: Final = {
    "* *.period_s": Slack(2, 0.2),
    "* * seen": Slack(10),
    # 1.2.2: speed, pressure, distance and time.
    "bs_dps DPS_SPEED*": Slack(2.3, 1),
    "dd_i *": Slack(1, 0.006),
    "pu PU_PRESSURE*.pressure_mpa": Slack(1, 0.015),
    "bs_sn SAUT_PRESSURES.*_mpa": Slack(1.5, 0.0101),
    "bs_sn *.speed_kmh": Slack(1.5, 1),
    "bs_sn *.position_m": Slack(1, 3),
    # Under BLOK's red, S is what was left of the block's own curve.
    "bs_sn *.distance_m": Slack(1, 3, {BLOK_AT_RED: True}),
    "bs_sn *.coordinate_m": Slack(2, 3),
    "bs_sn IPD_DATE.*": Slack(6),
    # Appendix Б gives a fault 5 s to show; the maker's flags and acceleration take about as long.
    "bs_dps DPS_STATE*.acceleration_ms2": Slack(6, 0.1, {CRAWLING: True}),
    # Between healthy sensors the choice matters only where it shows in the speed.
    "bs_dps *.selected": Slack(5, open_while={BOTH_HEALTHY: True}),
    f"bs_dps {CRAWLING}": UNBOUND,
    **{
        f"bs_dps *.backwards_{n}": Slack(
            5, open_while={"DPS_STATE@1.standstill": True, f"DPS_STATE@1.healthy_{n}": False}
        )
        for n in (1, 2)
    },
    "bs_dps *.slowing": Slack(5, open_while={"DPS_STATE@1.acceleration_ms2": 0}),
    "bs_dps *": Slack(5),
    # Clause 1.2.3 does not say whether Т alone also energises the wire of П.
    "bk ept_lap": Slack(1, open_while={"ept_brake": True}),
    "bk *.ready": Slack(3),
    "pu *.calibrated": Slack(3),
    **{
        f"pu PU_{edge.upper()}@*": Slack(0.5, 0.002, {f"PU_ANTENNA@4.{edge}": 0})
        for edge in ("main_on", "main_off", "inner_on", "inner_off")
    },
    "pu *.station_tone": Slack(1, open_while={"PU_ANTENNA@4.main_on": 0}),
    "pu PU_TELEGRAM_*": Slack(1, open_while={"PU_ANTENNA@4.telegrams": 0}),
    "* DISPLAY_STATE*": Slack(2.5),
    "* RECORDER_STATE*": Slack(2.5),
    # The aspect follows the code within 8 s, and checks come every 30 to 40 s.
    "dksv_m event.*": UNBOUND,
    "dksv_m MP_STATE.carrier": Slack(1),
    "dksv_m MP_STATE.*": Slack(5),
    "dksv_m cab_signal": Slack(5),
    "dksv_m *vigilance*": Slack(10),
    "dksv_m *": Slack(2),
    # A stale message is dropped between one and three seconds after its last frame.
    "pm10 *_rad": Slack(2, 2e-8),
    "pm10 SATELLITE_TIME*": Slack(2, 2),
    "pm10 screen.[012]": Slack(1),
    "pm10 screen.3": Slack(2, open_while={"screen_details.dksv_m_lost": True}),
    "pm10 *": Slack(2),
    "mpd_n *_rad": Slack(2, 2e-8),
    "mpd_n *_deg": Slack(2, 2e-6),
    "mpd_n *": Slack(2.5),
    # These only repeat what BS-SN heard, and so do not wait on any threshold.
    "bs_sn SHOW_FLAGS*_lost": Slack(2.5),
    **dict.fromkeys((f"bs_sn {signal}" for signal in _COPIES), Slack(1.5)),
    # 1.2.4.2 lets the train stop 100 m short, and 1.2.4.1 gives each threshold 1 km/h.
    "bs_sn *.permitted_kmh": Slack(5, 3, sooner_m=100),
    f"bs_sn {OVER_VP}": UNBOUND,
    f"bs_sn {ON_A_CURVE}": UNBOUND,
    f"bs_sn {JUST_RECOVERED}": UNBOUND,
    # 1.2.12 does not say how soon after a failure the EPK is fed again.
    **{
        f"bs_sn {signal}": Slack(5, None, {JUST_RECOVERED: True}, VP, threshold_kmh=kmh)
        for kmh, signals in (
            (0, ("*.cut_traction", "*.traction", "*.traction_off")),
            (2, ("*.lap", "*.ept_lap", "*.release_barred")),
            (6, ("*.epk_contact", "MCO_STATE.epk_powered")),
        )
        for signal in signals
    },
    "bs_sn *.target_kmh": Slack(5, 3, follows=VP),
    "bs_sn *.brake_coefficient": Slack(5, 0.1),
    "bs_sn *.tightness_s": Slack(5, 3),
    "bs_sn *.standing_s": Slack(2, 1),
    "bs_sn *.acceleration_ms2": Slack(1.5, 0.01),
    "bs_sn SPEAK*.serial": Slack(1, 255),
    # 1.4.10 sets the first step, and leaves it to the block when to deepen it.
    **{
        f"bs_sn BK_COMMANDS@{address}.{ept}brake": Slack(
            5, open_while={f"BK_COMMANDS@{address}.{ept}lap": True}
        )
        for address in (8, 9)
        for ept in ("", "ept_")
    },
    "bs_sn COMMAND*": Slack(10),
    "bs_sn *": Slack(5, follows=VP),
}


@cache
def slack_of(kind: str, signal: str) -> Slack:
    fitting = (
        slack for pattern, slack in SLACKS.items() if fnmatchcase(f"{kind} {signal}", pattern)
    )
    return next(fitting, DEFAULT)


class Excess(NamedTuple):
    t_s: float
    signal: str
    value: Any


def first_excesses(
    kind: str,
    ours: dict[str, Changes],
    theirs: dict[str, Changes],
    end_s: float,
    on_s: float = -inf,
) -> Iterator[Excess]:
    """For each signal, when theirs first lies further from ours than is allowed.

    `on_s` is the time of power-on.
    """
    for name in sorted(ours.keys() | theirs.keys()):
        mine, other, slack = ours.get(name, _NEVER), theirs.get(name, _NEVER), slack_of(kind, name)
        if mine == other:
            continue
        found = _drifts(mine, other) if name == ODOMETER else _excesses(mine, other, slack, end_s)
        barred = (
            (t_s, value)
            for t_s, value in found
            if t_s >= on_s + STARTING_S and not _is_open(slack, t_s, ours, theirs)
            if not (slack.sooner_m and _only_cautious(slack, t_s, value, mine, ours))
        )
        yield from (Excess(t_s, name, value) for t_s, value in islice(barred, 1))


def _at(changes: Changes, t_s: float) -> int:
    return max(bisect_right(changes[0], t_s + 1e-6) - 1, 0)


def _near(changes: Changes, t_s: float, within_s: float) -> list[Any]:
    return changes[1][_at(changes, t_s - within_s) : _at(changes, t_s + within_s) + 1]


def _is_open(slack: Slack, t_s: float, *blocks: dict[str, Changes]) -> bool:
    if slack.threshold_kmh is not None:
        over = _near(blocks[0].get(OVER_VP, _NEVER), t_s, slack.time_s)
        if None not in over and abs(max(over) - slack.threshold_kmh) <= 1:
            return True
    ours, theirs = (_near(each.get(slack.follows, _NEVER), t_s, slack.time_s) for each in blocks)
    return ours != theirs or any(
        value in _near(signals.get(name, _NEVER), t_s, OPEN_S)
        for name, value in slack.open_while.items()
        for signals in blocks
    )


def _only_cautious(
    slack: Slack, t_s: float, kmh: Any, mine: Changes, ours: dict[str, Changes]
) -> bool:
    near = _near(mine, t_s, slack.time_s)
    if None in (kmh, *near) or True not in _near(ours.get(ON_A_CURVE, _NEVER), t_s, slack.time_s):
        return False
    squared = (min(near) / 3.6) ** 2 - 2 * SERVICE_MS2 * slack.sooner_m
    return bool(3.6 * sqrt(max(squared, 0)) <= kmh <= max(near))


def _excesses(
    ours: Changes, theirs: Changes, slack: Slack, end_s: float
) -> Iterator[tuple[float, Any]]:
    for t_s in sorted({*theirs[0][1:], *(then_s + slack.time_s + 0.1 for then_s in ours[0][1:])}):
        if t_s > end_s - slack.time_s:
            break
        value = theirs[1][_at(theirs, t_s)]
        near = _near(ours, t_s, slack.time_s)
        if value in near or (not value and not all(near) and None in (value, *near)):
            continue
        by, figures = None if value is None else slack.figure, [each or 0 for each in near]
        if by is None or not min(figures) - by - 1e-9 <= value <= max(figures) + by + 1e-9:
            yield t_s, value


def _drifts(ours: Changes, theirs: Changes) -> Iterator[tuple[float, Any]]:
    """The two nibbles' difference, unwrapped. One cycle's run is not counted against it."""
    drift_dm = last_dm = 0
    for t_s in sorted({*ours[0][1:], *theirs[0][1:]}):
        apart_dm = (theirs[1][_at(theirs, t_s)] or 0) - (ours[1][_at(ours, t_s)] or 0)
        drift_dm += (apart_dm - last_dm + 8) % 16 - 8
        last_dm = apart_dm
        if abs(drift_dm) > 10 * DISTANCE_M + 70:
            yield t_s, f"{drift_dm / 10:g} m out"

"""The short trips on which the dictionary's faults are played."""

from typing import Final, NamedTuple

from sautk._diagnosis.dictionary import Plain, extras_of

ROUTE: Final = {"sections": [{"length_m": 3000}, {"length_m": 1000, "station": "A"}]}


class Trip(NamedTuple):
    duration_s: int
    timing: Plain
    """Of the faults."""
    steps: tuple[Plain, ...]


TRIPS: Final = {
    # The fault comes at speed, and stays. SAUT later has to brake.
    "running": Trip(
        76,
        {"at_s": 12},
        (
            {"at_s": 3, "traction": True},
            {"at_s": 3, "speed_kmh": 50, "over_s": 6},
            {"at_s": 24, "speed_kmh": 63, "over_s": 3},
            {"at_s": 32, "speed_kmh": 50, "over_s": 3},
        ),
    ),
    # The fault passes, while its own cab is the idle one.
    "passing": Trip(
        22,
        {"at_s": 8, "for_s": 5},
        ({"at_s": 4, "traction": True}, {"at_s": 4, "speed_kmh": 30, "over_s": 4}),
    ),
    # The fault is there at power-on, with everything fitted, and the locomotive then moves off.
    "depot": Trip(
        20,
        {"at_s": 0},
        ({"at_s": 12, "traction": True}, {"at_s": 12, "speed_kmh": 45, "over_s": 5}),
    ),
}
TRIPS["other_cab"] = TRIPS["running"]


def scenario(trip: str, faults: list[Plain], duration_s: float | None = None) -> Plain:
    """As a scenario file would give it."""
    extras = {name for fault in faults for name in extras_of(fault["with"])}
    named = {name for f in faults for name in (f["inject"], f["with"].get("message"))}
    second = any(name.endswith("_2") for name in extras)
    if trip in ("passing", "other_cab"):
        second = not second
    locomotive: Plain = {"v_max_kmh": 60}
    if extras or second or trip == "depot" or named & {"kio.link_lost", "DKSV_IDLE"}:
        locomotive |= {"cabs": 2, "pm6": True, "kio": True}
    if trip == "depot" or "TSKBM_STATE" in named:
        locomotive["tskbm"] = True
    longest_s, timing, steps = TRIPS[trip]
    return {
        "duration_s": duration_s or longest_s,
        "locomotive": locomotive,
        "route": ROUTE,
        "steps": [
            *([{"at_s": 0, "cab": 2}] if second else []),
            *steps,
            *(timing | fault for fault in faults),
        ],
    }

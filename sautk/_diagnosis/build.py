"""Makes the fault dictionary by playing every failure mode. Run it as `make dictionary`."""

from argparse import ArgumentParser
from collections.abc import Iterator
from fnmatch import fnmatch
from typing import Final

from orchestrator import codes
from orchestrator.faults.modes import Mode, failure_modes, label, place_of
from orchestrator.scenario.loader import scenario_from
from orchestrator.suites.pool import Pool
from orchestrator.suites.verify.causes import causes_of
from sautk._diagnosis.dictionary import PATH, Entry, Plain, Play, as_line, entries
from sautk._diagnosis.plays import OPTIONS, at_depot, on_trip
from sautk._diagnosis.signs import parts_of
from sautk._diagnosis.trips import TRIPS, scenario

Beside = list[Plain] | None

BRIEF_TRIP_S: Final = 34
"""Most modes are faults of one message or address. Their trips are fewer and shorter."""
READ_ONCE: Final = ("COMMAND", "PU_ANTENNA", "PU_TELEGRAM_LOW", "PU_TELEGRAM_HIGH")
"""Messages that a running trip's fault comes too late for."""
SIZES: Final[dict[str, dict[str, tuple[float, ...]]]] = {
    "wheel.wrong_diameter": {"mm": (1355,)},
    "wheel.slip": {"percent": (47,)},
    "wheel.slide": {"percent": (55, 100)},
    "rail_code.noise": {"spikes_per_min": (58, 117, 300)},
    "rail_code.distorted": {"stretch_ms": (255, 395)},
    "generator.dead": {"section": (1,)},
    "valve.leaking": {"mpa_per_min": (0.255,)},
    "block.slow_clock": {"percent": (-12, 12)},
    "supply.dip": {"volts": (34,)},
    "rs485.noise": {"errors_per_min": (15, 555)},
    "rs485.bit_errors": {"percent": (8.5, 18.5, 42)},
    "rs485.loss": {"percent": (27, 38, 44, 52, 63, 90)},
    "rs485.delay": {"ms": (750, 1850)},
    "rs485.duplication": {"percent": (18.5, 42)},
    "rs485.babble": {"percent": (15, 33, 45, 75, 98)},
    "can.bit_errors": {"percent": (27, 48)},
    "can.loss": {"percent": (27, 36, 45, 55, 65, 75, 88)},
    "can.delay": {"ms": (1250, 1850, 2850)},
    "can.late_driver": {"ms": (1850, 2850)},
    "can.babble": {"frames_per_s": (350, 750, 850)},
}
"""Where the signs depend on a fault's size, these are played besides its default."""


def _cases_of(mode: Mode) -> Iterator[tuple[Plain, Beside]]:
    """Some codes need several identity fields, or two failures. `verify` has a case for each."""
    for meaning in codes.MEANINGS:
        causes = causes_of(meaning) if len(parts_of(meaning.code)) == 1 else []
        for cause in (each for each in causes if each.fault == mode.fault):
            others = [{"inject": c.fault, "with": c.parameters} for c in causes if c is not cause]
            place, fields = place_of(cause.fault, cause.parameters), cause.parameters.get("fields")
            if others and place == mode.with_:
                yield {}, others
            elif fields and fields[1:] and place | {"fields": fields[:1]} == mode.with_:
                yield {"fields": fields}, None


def entry_of(mode: Mode) -> Entry:
    entry = Entry(mode.fault, mode.with_, mode.unit, [], {})
    usual = {key: value for key, value in mode.example.plain().items() if key not in mode.with_}
    sizes = [usual | {key: v} for key, each in SIZES.get(mode.fault, {}).items() for v in each]
    brief = "message" in mode.with_ or mode.fault == "rs485.duplicate_address"

    def play(
        trip: str, all_sizes: list[Plain], weight: float, beside: Beside = None
    ) -> list[Plain]:
        """Returns the sizes that left a sign in a record."""
        telling = []
        for each in all_sizes:
            faults = entry.faults_of(Play(trip, 0, each, 0, {}, beside))
            if trip == "depot":
                duration_s, (signs, checks) = TRIPS[trip].duration_s, at_depot(faults)
                entry.checks = entry.checks or checks
            else:
                duration_s, signs = on_trip(trip, faults, BRIEF_TRIP_S if brief else None)
            if signs:
                share = round(weight / len(all_sizes), 3)
                entry.plays.append(Play(trip, duration_s, each, share, signs, beside))
            telling += [each] * bool(signs.keys() - {"cab"})
        return telling

    telling = [] if mode.fault.startswith("identity.") else play("running", [usual, *sizes], 0.5)
    if entry.plays and not brief:
        in_passing = play("passing", telling[-2:] or [usual], 0.3)
        if telling and not in_passing and not mode.with_.keys() & {"cab", "block", "address"}:
            play("other_cab", telling[-1:], 0.1)
    if entry.plays or mode.with_.get("message") in (None, *READ_ONCE):
        play("depot", (telling or [usual, *sizes])[-1:], 0.2)
    for more, beside in _cases_of(mode):
        play("running" if beside else "depot", [usual | more], 0.2, beside)
    return entry


def modes() -> list[Mode]:
    everything = scenario_from(scenario("depot", []))
    return failure_modes(everything.locomotive, everything.route)


def main() -> None:
    # A worker finds the function by its module's name, which must not be __main__.
    from sautk._diagnosis.build import entry_of

    parser = ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", help="Play only these, as dps.*, and what is new.")
    parser.add_argument("--jobs", type=int)
    asked = parser.parse_args()
    wanted = {label(mode.fault, mode.with_): mode for mode in modes()}
    kept = {
        label(entry.fault, entry.with_): entry
        for entry in (entries() if asked.faults else ())
        if not any(fnmatch(entry.fault, pattern) for pattern in asked.faults)
    }
    due = {name: mode for name, mode in wanted.items() if name not in kept}
    with Pool.for_runs(OPTIONS, len(due), asked.jobs) as pool:
        kept.update(zip(due, pool.map(entry_of, list(due.values())), strict=True))
    PATH.write_bytes("".join(as_line(kept[name]) + "\n" for name in wanted).encode())
    print(f"{PATH}: {len(wanted)} failure modes, of which {len(due)} were played")


if __name__ == "__main__":
    main()

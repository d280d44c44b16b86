"""Plays faults on one of the trips, and notes the signs that they leave."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import compress
from operator import itemgetter
from typing import Final

from bus.memory import cassette
from bus.timebase import SECOND
from orchestrator.engine.emulator import BATCH_NS, Emulator
from orchestrator.hosts.choice import implementations, make_host
from orchestrator.options import Options
from orchestrator.recording.batch import Batch, Observer
from orchestrator.recording.trace import CanErrorFrame, CanFrame
from orchestrator.scenario.loader import scenario_from
from orchestrator.scenario.model import Scenario
from sautk._diagnosis.dictionary import Plain
from sautk._diagnosis.episodes import whole
from sautk._diagnosis.record import Reading
from sautk._diagnosis.signs import Log, parts_of
from sautk._diagnosis.trips import TRIPS, scenario

OPTIONS: Final = Options(mode="inprocess")
SETTLED_S: Final = 12
"""A running trip ends this long after its last new sign."""


def can_frames(batch: Batch) -> list[CanFrame | CanErrorFrame]:
    frames: list[CanFrame | CanErrorFrame] = [*map(CanFrame._make, batch.can)]
    return sorted([*frames, *map(CanErrorFrame._make, batch.can_errors)], key=itemgetter(0))


class Watcher(Observer):
    """Reads the cassette and the buses as `diagnose` would, and sees what the driver sees."""

    def __init__(self) -> None:
        self.reading, self.cab = Reading(), Log()
        self._details: Plain | None = None
        self._generators, self._speed_kmh = 0, 0.0

    def observe(self, batch: Batch) -> None:
        reading = self.reading
        reading.read_cassette(cassette.parse(batch.cassette), print)
        for record in batch.line:
            reading.line.transaction(record[0] / SECOND, record[1])
        reading.read_frames(can_frames(batch))
        for event in batch.events:
            self._generators += event["kind"] == "generator"
            if event["kind"] == "diagnostic":
                for part in parts_of(event["code"]):
                    self.cab.set(part, event["active"], event["t_s"])

    def look(self, rig: Emulator) -> None:
        now, cab = rig.sample, self.cab
        if now is None or now.t_s < 10:
            return
        details = rig.rack.harness.levels[rig.world.cab.wire["screen_details"]]
        shown, cab.end_s = details or {}, now.t_s
        steady, self._speed_kmh = now.true_speed_kmh == self._speed_kmh, now.true_speed_kmh
        off_kmh = 0 if now.speed_kmh is None else abs(now.speed_kmh - now.true_speed_kmh)
        seen = {
            "epk": not now.epk_powered,
            "speed_blank": now.speed_kmh is None,
            "display_blank": now.speed_kmh is None and (not details or "switch_saut" not in shown),
            "display_frozen": "clock" in shown and details is self._details,
            "wrong_speed": steady and off_kmh > 2,
            "signal_dark": now.cab_signal is None,
            "code_lost": now.cab_signal in ("white", "red"),
            "no_generator": now.position_m > 50 and not self._generators,
            "no_position": shown.get("satellite") is False,
            "not_recording": shown.get("cassette") is False,
            "decoder_lost": shown.get("dksv_m_lost") or shown.get("idle_dksv_m_lost"),
            "lost:mpd_n": shown.get("mpd_n_lost"),
            "lost:bs_sn": shown.get("bs_sn_lost"),
            "pipe_broken": shown.get("pipe_broken"),
        }
        self._details = details
        for sign, on in seen.items():
            cab.set(sign, bool(on), now.t_s)

    @property
    def logs(self) -> dict[str, Log]:
        return self.reading.logs | {"cab": self.cab}

    def signs(self) -> dict[str, str]:
        episodes = {source: whole([log]) for source, log in self.logs.items()}
        found = {source: set(each.signs) for source, each in episodes.items() if each.spans}
        # A driver also sees what the display shows of the record.
        recorded = {sign for signs in found.values() for sign in signs}
        told = recorded & {"restart", "clock_jump", "pipe_creeps", "pipe_leaks"}
        if cab := found.get("cab", set()) | told | {span.sign for span in self.cab.spans}:
            found["cab"] = cab
        return {source: " ".join(sorted(signs)) for source, signs in found.items()}


@contextmanager
def playing(loaded: Scenario, observer: Observer) -> Iterator[Emulator]:
    """No rule is judged: only the record is wanted."""
    with closing(make_host(OPTIONS)) as host:
        rig = Emulator(loaded, host, [observer])
        host.launch(implementations(loaded.locomotive, OPTIONS))
        yield rig


def _advance(rig: Emulator, watcher: Watcher, until_s: float) -> None:
    while rig.now_ns < until_s * SECOND:
        rig.advance(rig.now_ns + BATCH_NS)
        watcher.look(rig)


def on_trip(trip: str, faults: list[Plain], longest_s: float | None) -> tuple[int, dict[str, str]]:
    watcher = Watcher()
    with playing(scenario_from(scenario(trip, faults, longest_s)), watcher) as rig:
        while not rig.over:
            _advance(rig, watcher, rig.now_ns / SECOND + 1)
            spans = whole([watcher.logs["cassette"]]).spans and whole(watcher.logs.values()).spans
            if trip != "passing" and spans and rig.now_ns > (spans[-1].from_s + SETTLED_S) * SECOND:
                break
        return rig.now_ns // SECOND, watcher.signs()


def at_depot(faults: list[Plain]) -> tuple[dict[str, str], dict[str, str]]:
    """The trip's signs, and what each check shows. The last check goes on beyond the trip."""
    watcher, end_s, checks = Watcher(), TRIPS["depot"].duration_s, {}
    keys = scenario("depot", faults, end_s + 10)
    other = 1 if any("cab" in step for step in keys["steps"]) else 2
    keys["steps"] += [
        {"at_s": end_s + 0.1, "speed_kmh": 0, "over_s": 1},
        {"at_s": end_s + 1.5, "cab": other},
    ]
    with playing(scenario_from(keys), watcher) as rig:
        for check, at_s in (("power_cycle", 12), ("moving_off", end_s)):
            _advance(rig, watcher, at_s)
            checks[check] = watcher.cab.active.copy()
        signs = watcher.signs()
        lamps = rig.rack.harness.levels["dps_lamps"]
        checks["lamps"] = set(compress(("lamp:1.1", "lamp:1.2", "lamp:2.1", "lamp:2.2"), lamps))
        checks["wires"] = set(_wires(rig))
        if checks["moving_off"]:
            _advance(rig, watcher, end_s + 10)
            checks["other_cab"] = watcher.cab.active
    return signs, {check: " ".join(sorted(found)) for check, found in checks.items() if found}


def _wires(rig: Emulator) -> Iterator[str]:
    """What a meter would find."""
    for name, slot in rig.rack.slots.items():
        cut = {
            "no_supply": slot.outages,
            "rs485_cut": slot.station and slot.station.cuts,
            "can_cut": slot.node and slot.node.cuts,
        }
        yield from (f"{sign}:{name}" for sign, found in cut.items() if found)
    if any(each.effect_ns is not None for each in rig.injector.injections):
        yield from (f"wire:{wire}" for wire in rig.rack.harness.tampered)

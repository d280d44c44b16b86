"""Each tolerance of the contracts and the protocol: a record just inside it, and one just beyond.

A run is played once. One block's outputs are then bent, and judged by one rule alone.
"""

import pickle
from collections import deque
from functools import cache, partial

import pytest

from bus.can import messages as can
from bus.rs485 import ports
from orchestrator.options import Options
from orchestrator.recording.batch import Observer
from orchestrator.rules.book import all_rules
from orchestrator.rules.contracts.service import Service
from orchestrator.rules.monitor import Group
from orchestrator.rules.protocol.frames import Frames
from orchestrator.rules.protocol.words import Wakes, Words
from orchestrator.rules.scene import Scene
from orchestrator.rules.statements.judge import add_judges
from orchestrator.rules.tap import Tap
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import run_scenario
from tests.orchestrator.rules.proof import heard, message, outbox
from tests.support import fault

RUNS = {
    "steady": {"duration_s": 26, "steps": [{"at_s": 0, "speed_kmh": 36}]},
    "busy": {
        "duration_s": 30,
        "locomotive": {"pm6": True},
        "route": {"sections": [{"length_m": 190}, {"length_m": 900, "signal": "red"}]},
        "steps": [
            {"at_s": 6, "press": "rb"},
            {"at_s": 7, "traction": True},
            {"at_s": 8, "speed_kmh": 72, "over_s": 2},
            {"at_s": 9, "press": "os"},
            fault("dps.channel_open", 14, sensor=1, channel=2),
            fault("dps.channel_open", 14, sensor=2, channel=2),
            {"at_s": 20, "speed_kmh": 0, "over_s": 1},
            fault("rs485.link_lost", 24, block="bk"),
            fault("rs485.link_lost", 24, block="bs_port"),
        ],
    },
}


class Batches(Observer, list):
    def observe(self, batch):
        self.append(batch)


@cache
def played(run):
    run_scenario(scenario := scenario_from(RUNS[run]), Options(), observers=[batches := Batches()])
    return scenario, list(batches)


@cache
def turns_of(run, block):
    return pickle.dumps([[t for t in batch.turns if t.block == block] for batch in played(run)[1]])


def is_broken(id, run, bend_of):
    rule, scene = all_rules()[id], Scene(played(run)[0])
    batch = Batches()
    batch.turns = [turn for turns in pickle.loads(turns_of(run, rule.block)) for turn in turns]
    bend_of(rule.block)(batch)
    group = Group(scene, {}, tap := Tap(batch.turns[0].setup))
    for monitor in () if rule.statements else (Frames, Words, Wakes):
        if rule.block in monitor.kinds:
            group.get(monitor)
    if tap.addresses and not tap.unit.master:
        group.get(Service)
    add_judges(group, (rule,))
    for turn in batch.turns[1:]:
        tap.advance(turn.time_ns, [turn])
        for hook in [*group.on_cycle, *(partial(hook, batch) for hook in group.on_batch)]:
            hook()
    assert scene.ledger.times[rule]
    return rule in scene.ledger.breaches


def late(member):
    """From 5 s on, the block's `levels`, `registers`, `can` or `events` come so much later."""

    def bend(by_s, block):
        waiting = deque()

        def delay(out, t_s):
            if t_s >= 5:
                waiting.append(now := getattr(out, member))
                is_due = len(waiting) > round(by_s * 10)
                setattr(out, member, waiting.popleft() if is_due else type(now)())

        return outbox(block, delay)

    return bend


def off(cls, field, from_s=5):
    """The block gives this field so much too high."""

    def bend(by, block):
        offered = {}

        def offer_again(out, t_s):
            offered.update(out.registers)
            out.registers = dict(offered)

        def add(sent, t_s):
            given = getattr(sent, field)
            return sent._replace(**{field: given + by}) if t_s >= from_s else sent

        return lambda batch: (outbox(block, offer_again)(batch), message(block, cls, add)(batch))

    return bend


def told(cls, field):
    """The block hears this value, but goes by the one that it was played with."""
    return lambda value, block: heard(block, cls, **{field: value})


def creeping(by_m, block):
    def add(out, t_s):
        if out.odometer is not None:
            out.odometer = (out.odometer + round(min(max(t_s - 10, 0), by_m) * 10)) % 16

    return outbox(block, add)


def restarted_for(span_s, block):
    def keep(sent, t_s):
        return sent._replace(restarted=t_s < span_s)

    again = off(ports.DpsState, "acceleration_ms2")(0, block)
    return lambda batch: (again(batch), message(block, ports.DpsState, keep)(batch))


def unwritten(span_s, block):
    return message(
        block, ports.PortOutputs, lambda sent, t_s: None if 0 < t_s - 9.05 < span_s else sent
    )


def sleeping(span_s, block):
    def sleep(out, t_s):
        out.wake_ns = round((t_s + span_s) * 1e9) if t_s == 7 else out.wake_ns

    return outbox(block, sleep)


def repeated(times, block):
    return outbox(block, lambda out, t_s: setattr(out, "can", out.can * times))


def shown_distance(distance_m, block):
    return message(block, ports.ShowDistance, lambda *_: ports.ShowDistance(distance_m))


WIRES, WORDS, FRAMES, EVENTS = map(late, ("levels", "registers", "can", "events"))
TABLE = [
    ("contract.bk.traction", "busy", WIRES, 0.4, 0.5),
    ("contract.bk.valves", "busy", WIRES, 0.4, 0.5),
    ("contract.bk.fail_safe", "busy", WIRES, 0.4, 0.5),
    ("contract.bs_port.contact", "busy", WIRES, 0.4, 0.5),
    ("contract.bs_port.readback", "busy", WORDS, 0.4, 0.5),
    (
        "contract.dd_i.main_reservoir",
        "steady",
        off(ports.DdMainReservoir, "pressure_mpa"),
        0.005,
        0.007,
    ),
    ("contract.dd_i.brake_pipe", "steady", off(ports.DdBrakePipe, "pressure_mpa"), 0.005, 0.007),
    ("contract.dd_i.cylinder", "steady", off(ports.DdCylinder, "pressure_mpa"), 0.005, 0.007),
    ("contract.pu.panel", "busy", WORDS, 0.4, 0.5),
    ("contract.pu.pressure", "steady", off(ports.PuPressure, "pressure_mpa"), 0.014, 0.016),
    ("contract.pu.loop_edges", "busy", WORDS, 0.4, 0.5),
    ("contract.pu.loop_ages", "busy", off(ports.EDGE_AGES[0], "age_s"), 0.0019, 0.0022),
    ("contract.pm6.figures", "busy", WIRES, 0.5, 0.6),
    ("contract.pm6.speaker", "busy", WIRES, 0.4, 0.5),
    ("contract.pm10.figures", "busy", WIRES, 0.5, 0.6),
    ("contract.pm10.aspect", "busy", WIRES, 0.5, 0.6),
    ("contract.pm10.voice", "busy", EVENTS, 0.6, 0.7),
    ("contract.pm10.position", "steady", off(can.MmAltLong, "latitude_rad"), 1e-8, 3e-8),
    ("contract.pm10.time", "steady", off(can.SatelliteTime, "unix_s"), 2, 3),
    ("contract.mpd_n.position", "steady", off(can.MpdPosition, "latitude_rad"), 1e-8, 3e-8),
    ("contract.dksv_m.handles", "busy", FRAMES, 0.7, 0.8),
    ("contract.dksv_m.epk_feed", "busy", WIRES, 0.4, 0.5),
    ("contract.bs_dps.speed", "steady", off(ports.DpsSpeed, "speed_kmh"), 0.95, 1.05),
    ("contract.bs_dps.one_channel", "busy", off(ports.DpsSpeed, "speed_kmh", 14), 0.95, 1.05),
    ("contract.bs_dps.odometer", "steady", creeping, 1.8, 2.2),
    (
        "contract.bs_dps.acceleration",
        "steady",
        off(ports.DpsState, "acceleration_ms2", 25),
        0.05,
        0.08,
    ),
    ("contract.bs_dps.restarted", "steady", restarted_for, 2.5, 2.3),
    ("contract.bs_dps.restarted", "steady", restarted_for, 8, 9),
    ("contract.bs_sn.shown_speed", "steady", told(ports.DpsSpeed, "speed_kmh"), 36.95, 37.05),
    ("contract.bs_sn.speed", "steady", told(ports.DpsSpeed, "speed_kmh"), 35.05, 34.95),
    ("contract.bs_sn.position", "steady", off(can.IpdState, "position_m", 15), 9, 11),
    ("contract.bs_sn.clock", "steady", off(can.IpdDate, "second"), 5, 6),
    ("contract.bs_sn.writes", "steady", unwritten, 0.9, 2.1),
    ("protocol.period.mp_state", "steady", FRAMES, 0.1, 0.2),
    ("protocol.period.mpd_position", "steady", repeated, 2, 4),
    ("protocol.bk.wakes", "steady", sleeping, 1, 1.05),
    ("protocol.bs_sn.words", "steady", shown_distance, 9999, 10_000),
]


@pytest.mark.parametrize(
    ("id", "run", "bend", "inside", "beyond"), TABLE, ids=[f"{row[0]}-{row[4]}" for row in TABLE]
)
def test_a_rule_holds_just_inside_its_tolerance_and_breaks_just_beyond(
    id, run, bend, inside, beyond
):
    assert [is_broken(id, run, partial(bend, by)) for by in (inside, beyond)] == [False, True]

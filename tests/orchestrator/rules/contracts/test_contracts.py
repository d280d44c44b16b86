"""Each block's contract: every output has a rule, and every rule can hold and can break.

Conform's stimuli are played once. The block is then fed the same inputs again, with one output
corrupted, under the eye of its contract alone.
"""

from functools import cache

import pytest

from benchmarks.mutants.corpus import Recording
from benchmarks.mutants.distortions import distorted
from benchmarks.mutants.variants import changed
from bus.can import messages as can
from bus.rs485 import characters, ports
from bus.wiring.units import AT_ADDRESS, FITTINGS, UNITS
from orchestrator.hosts.kit import stock_block
from orchestrator.recording.batch import Turn
from orchestrator.rules.book import all_rules
from orchestrator.rules.monitor import Group
from orchestrator.rules.scene import Scene
from orchestrator.rules.statements.judge import add_judges
from orchestrator.rules.statements.names import PARTS, output
from orchestrator.rules.statements.operators import Follows
from orchestrator.rules.tap import Tap
from orchestrator.scenario.loader import scenario_from
from orchestrator.suites.conform.catalogue import fit
from orchestrator.suites.conform.stimuli import contracts

RULES = [id for id in all_rules() if id.startswith("contract.")]
ELSEWHERE = {
    "SHOW_SPEEDS.permitted_kmh": "vp.maximum",
    "SHOW_DISTANCE": "distance.to_target",
    "SHOW_FLAGS.attention": "vigilance.on_aspect",
    "SHOW_CODE": "code.listed",
    "SPEAK.code": "voice.red_ahead",
    "BK_COMMANDS": "threshold.brakes",
    "PORT_OUTPUTS": "threshold.drops_epk",
    "COMMAND": "code.identity",
    "SAUT_PRESSURES.brake_coefficient": "coefficient.first",
    "SAUT_PRESSURES.tightness_s": "pipe.tightness",
    "SAUT_PRESSURES.pipe_broken": "pipe.broken",
    "SAUT_TRIP.coordinate_m": "distance.coordinate",
    "SAUT_TRIP.section": "distance.coordinate",
    "SAUT_TRIP.standing_s": "time.standing",
    "BLOK_STATE": "blok.state",
    "ALS_EN_STATE.route": "blok.route",
}
"""The outputs that are decisions, each with one of its rules in another part of the book."""
COVERED = {
    "bs_dps.speed": ["DPS_SPEED.speed_kmh"],
    "bs_dps.odometer": ["odometer"],
    "bs_dps.acceleration": ["DPS_STATE.acceleration_ms2,slowing"],
    "bs_sn.position": ["IPD_STATE.position_m"],
    "bs_sn.clock": [f"IPD_DATE.{','.join(can.IpdDate._fields)}"],
    "bs_sn.code_list": ["SHOW_CODE.identity", f"SAUT_CODE.{','.join(can.SautCode._fields)}"],
    "bs_sn.voice_serial": ["SPEAK.serial"],
    "bs_sn.limit_answer": ["GROUND_LIMIT_ACK.number,speed_kmh"],
    "dksv_m.handles": ["SYS_KEY.key,action"],
    "mpd_n.hot_box": ["HOT_BOX.alarm,wagon"],
    "mpd_n.limits": ["GROUND_LIMIT.number,speed_kmh,from_m,to_m"],
    "mpd_n.answers": ["uplink.answers"],
    "pm10.train_data": ["TRAIN_DATA.axles,single,length_m,mass_t"],
    "pm10.command": ["KEYPAD_COMMAND.number"],
}
"""The outputs that a rule judges by another statement than `follows`."""


def labels_of(rule):
    outputs = [each.output for each in rule.statements if isinstance(each, Follows)]
    outputs += map(output, COVERED.get(rule.id.removeprefix("contract."), ()))
    return list(dict.fromkeys(label for each in outputs for label in each.labels))


@cache
def recordings(kind):
    cases = (fit(case, FITTINGS[kind]) for case in contracts.cases(FITTINGS[kind]))
    return [Recording(kind, case, True) for case in cases if case]


@cache
def scenario(kind, number):
    return scenario_from(recordings(kind)[number].case.keys)


def judge(kind, number, block, until=None):
    """The ledger of one case. It stops once the rule `until` is broken."""
    scene = Scene(scenario(kind, number))
    own = (rule for rule in map(all_rules().get, RULES) if rule.block == kind)
    rules = tuple(rule for rule in own if scene.locomotive.profile in rule.profiles)
    for life in recordings(kind)[number].lives:
        tap, wake = Tap(life.setup), block(life.setup).wake
        add_judges(group := Group(scene, {}, tap), rules)
        for inbox, _ in life.turns:
            tap.advance(inbox.now_ns, [Turn(inbox.now_ns, kind, inbox, wake(inbox))])
            for hook in group.on_cycle:
                hook()
            if until in scene.ledger.breaches:
                return scene.ledger
    return scene.ledger


@cache
def ours(kind):
    return [judge(kind, number, stock_block(kind)) for number in range(len(recordings(kind)))]


def breaks(rule, block):
    exercising = (n for n, ledger in enumerate(ours(rule.block)) if ledger.times[rule])
    return any(rule in judge(rule.block, n, block, rule).breaches for n in exercising)


def declared():
    for cls, spec in can.SPECS.items():
        if spec.sender in UNITS:
            yield from ((spec.sender, f"{spec.name}.{field}") for field in cls._fields)
    for cls, spec in ports.SPECS.items():
        owners = {AT_ADDRESS[address].unit.kind for address in spec.addresses}
        for kind in {"bs_sn"} if spec.selector & characters.WRITE else owners:
            yield from ((kind, f"{spec.name}.{field}") for field in cls._fields)
    for kind, unit in UNITS.items():
        for wire in unit.outputs:
            levels = [out.levels.get(wire) for out in outboxes(kind)]
            parts = PARTS.get(wire) or {key for v in levels if isinstance(v, dict) for key in v}
            yield from ((kind, f"{wire}.{part}") for part in parts) if parts else [(kind, wire)]
    yield "bs_dps", "odometer"


def outboxes(kind):
    return (out for each in recordings(kind) for life in each.lives for _, out in life.turns)


def test_every_declared_field_and_output_wire_has_a_rule():
    def elsewhere(kind, label):
        rule = all_rules().get(ELSEWHERE.get(label) or ELSEWHERE.get(label.partition(".")[0]))
        return rule and rule.block == kind

    covered = {(r.block, label) for r in map(all_rules().get, RULES) for label in labels_of(r)}
    assert [each for each in declared() if not (each in covered or elsewhere(*each))] == []


@pytest.mark.parametrize("id", RULES)
def test_each_rule_is_exercised_and_holds(id):
    rule = all_rules()[id]
    ledgers = ours(rule.block)
    assert [ledger.breaches[rule] for ledger in ledgers if rule in ledger.breaches] == []
    assert sum(ledger.times[rule] for ledger in ledgers) > 0


def corrupted(value):
    match value:
        case bool():
            return not value
        case int():
            return value - 1 if value in (1, 2, 3) else value + 1 if value < 8 else value // 2
        case float():
            return value / 2 if value > 0.5 else value + 0.2
        case str():
            return "red" if value != "red" else "green"
        case tuple():
            return (
                value[:-1]
                if value and not isinstance(value[0], bool)
                else tuple(map(corrupted, value))
            )
    return "red"


def corrupting(kind, label):
    name, _, part = label.partition(".")
    key = PARTS[name].index(part) if name in PARTS else part

    def twist(now, _):
        keys = [each for each in now if key in (each, "")]
        return {k: corrupted(now[k]) for k in keys if now[k] is not None or name == "cab_signal"}

    return distorted(kind, name, twist)


def changing(kind, change):
    return changed(kind, lambda: lambda block, inbox, out: change(block, out))


def other_pages(block, out):
    if block.in_service:
        out.registers = {register: word ^ 1 for register, word in out.registers.items()}


def holding_its_page(kind):
    class Holding(stock_block(kind)):
        def step(self, inbox, out):
            serving = self.in_service
            super().step(inbox, out)
            commands = [c for c in inbox.line if characters.decode(c).selector == characters.WRITE]
            if (serving and not commands) or getattr(self, "stuck", False):
                self.stuck, out.registers = True, {}

    return Holding


def deaf_to_the_first_sensor():
    class Deaf(stock_block("bs_dps")):
        def select(self, now_ns, traction):
            return 1

        def step(self, inbox, out):
            super().step(inbox, out)
            self.offer(ports.DpsSpeed(self.sensors[0].speed_kmh))
            out.registers |= {} if self.in_service else self._changed

    return Deaf


def without(member, unwanted):
    def change(block, out):
        setattr(out, member, [each for each in getattr(out, member) if not unwanted(each)])

    return change


def only_pm6_is_wrong(block, out):
    out.polls = [
        (r, 1 if r >> 4 in ports.PM6 and word is not None else word) for r, word in out.polls
    ]


def one_serial(block, out):
    speak = ports.register_of(ports.PM10[0], ports.Speak)
    out.polls = [(r, word & 0xFF if r == speak else word) for r, word in out.polls]


def special(id):
    """A block that breaks a rule which one corrupted part would not, or which names none."""
    _, kind, name = id.split(".")
    match name:
        case "identity" | "identity_sum" | "eeprom_pages":
            return changing(kind, other_pages)
        case "command_lapses":
            return holding_its_page(kind)
        case "selected_speed":
            return deaf_to_the_first_sensor()
        case "one_channel":
            return corrupting(kind, "DPS_SPEED.speed_kmh")
        case "writes":
            return changing(kind, without("polls", lambda poll: poll[0] >> 4 in ports.BS_PORT))
        case "voice":
            return changing(kind, without("events", lambda event: event["kind"] == "voice"))
        case "voice_serial":
            return changing(kind, one_serial)
        case "cabs":
            idle = can.encode(can.MpState(4, 3, True, 0, 1))
            return changing(kind, lambda block, out: out.can.append(idle))
        case "displays":
            return changing(kind, only_pm6_is_wrong)
    return None


@pytest.mark.parametrize("id", RULES)
def test_each_rule_is_broken_by_each_output_that_it_covers(id):
    rule = all_rules()[id]
    if block := special(id):
        assert breaks(rule, block)
        return
    labels = [label for label in labels_of(rule) if label != "link"]
    assert labels
    assert [label for label in labels if not breaks(rule, corrupting(rule.block, label))] == []

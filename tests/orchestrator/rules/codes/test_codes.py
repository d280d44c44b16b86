"""Each rule of Appendix Б holds just inside its deadline, and breaks just beyond it."""

from dataclasses import replace

import pytest

from bus.can import messages as can
from bus.rs485 import ports
from tests.orchestrator.rules.proof import events, heard, judged, message, outbox, prove, rules_of

TRIP = [{"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": 30, "over_s": 2}]
HEALTHY = {"duration_s": 16, "steps": TRIP, "locomotive": {"kio": True}}
MARGIN_S = 0.3


def fault(name, at_s=9, duration_s=16, for_s=None, **parameters):
    step = {"at_s": at_s, "inject": name, "with": parameters, "for_s": for_s}
    return HEALTHY | {"duration_s": duration_s, "steps": [*TRIP, step]}


def without(kind, **fields):
    wanted = {"kind": kind, **fields}.items()
    return events(lambda event: None if wanted <= event.items() else event)


def at(at_s, change):
    return outbox("bs_sn", lambda out, t_s: abs(t_s - at_s) < 0.01 and change(out))


def adding(code, at_s, active=True, **fields):
    event = {"kind": "diagnostic", "code": code, "active": active, **fields}
    return at(at_s, lambda out: out.events.append(event))


def from_9_s(bend, to_s=99):
    def later(batch):
        bend(replace(batch, turns=[t for t in batch.turns if 9 <= t.time_ns / 1e9 < to_s]))

    return later


def told(cls, **fields):
    return HEALTHY, from_9_s(heard("bs_sn", cls, **fields))


def outcome(rule, source, *bends):
    return judged(source, *bends)[rule]["outcome"]


MUTE = without("diagnostic")
LOST_BK = fault("rs485.link_lost", block="bk")
OLD_PU = fault("identity.mismatch", 0, address=4, fields="version")
DEAD = [{"at_s": 5, "inject": "dps.dead", "with": {"sensor": n}} for n in (1, 2)]
UNSEEN = {"duration_s": 16, "steps": [*DEAD, {"at_s": 8.5, "speed_kmh": 120}]}
STEP_ORDERED = message("bs_sn", ports.BkCommands, lambda m, t_s: m._replace(brake=t_s >= 9))
DEADLINES = [
    ("no_link", "08-01", 9 + 2, [LOST_BK]),
    ("hung_device", "08-01", 9 + 5, [fault("block.hang", block="bk")]),
    ("motion_without_pulses", "01-13", 10.1 + 5, [UNSEEN]),
    ("identity", "04-06", 10, [OLD_PU]),
    ("eeprom", "01-10", 10, [fault("eeprom.corrupt", 0, block="bs_dps")]),
    ("speed_sensor", "01-11", 9 + 5, told(ports.DpsState, healthy_1=False)),
    ("speed_sensor", "01-12", 9 + 5, told(ports.DpsState, healthy_2=False)),
    ("speed_sensor", "01-13", 9 + 5, told(ports.DpsState, healthy_1=False, healthy_2=False)),
    ("reversed_sensor", "01-14", 9 + 5, told(ports.DpsState, backwards_2=True, slowing=False)),
    ("equalising_sensor", "04-10", 9 + 5, told(ports.PuPressure, pressure_mpa=None)),
    ("calibration", "06-11", 9 + 5, told(ports.PuPressure, calibrated=False)),
    ("half_sets", "06-12", 9 + 5.1, [fault("pressure.offset", half_set=2, mpa=0.033)]),
    ("outputs_not_ready", "08-12", 9 + 5, told(ports.BkInputs, ready=False)),
    ("step_not_made", "08-12", 9 + 5, [HEALTHY, STEP_ORDERED]),
    ("recorder", "12-20", 9 + 5, told(ports.RecorderState, transport_linked=False)),
    ("recorder", "12-32", 9 + 5, told(ports.RecorderState, jumpers_right=False)),
    ("transducer", "13-08", 9 + 5, told(ports.DdCylinder, pressure_mpa=None)),
    ("display_parts", "21-04", 9 + 5, told(ports.DisplayState, coprocessor=False)),
    ("database", "15-04", 10, [fault("database.corrupt", 0, area="sections")]),
    ("ram", "15-08", 9 + 5, [fault("ram.corrupt")]),
    ("cassette", "15-10", 9 + 5, [fault("cassette.flash_worn")]),
    ("kio", "15-16", 8 + 5, [fault("kio.link_lost", 8.5)]),
]
"""The rule, the code, the time by which it must be on, and the run with its cause."""


@pytest.mark.parametrize(("rule", "code", "due_s", "cause"), DEADLINES)
def test_a_code_may_come_just_inside_its_deadline_and_not_just_beyond(rule, code, due_s, cause):
    meaning = {"meaning": "coprocessor"} if code == "21-04" else {}
    inside, beyond = (
        judged(*cause, MUTE, adding(code, due_s + by_s, **meaning))
        for by_s in (-MARGIN_S, MARGIN_S)
    )
    assert [each[f"code.{rule}"]["outcome"] for each in (inside, beyond)] == ["held", "broken"]
    assert inside["code.cause"]["outcome"] == "held"


def fed_until(cls, field, until_s):
    return message("bs_sn", cls, lambda m, t_s: m._replace(**{field: t_s < until_s}))


def recorded_at(at_s):
    kept = []

    def hold_back(out, t_s):
        kept.append(out.cassette)
        out.cassette = b"".join(kept) if abs(t_s - at_s) < 0.01 else b""

    return outbox("bs_sn", hold_back)


def listed_from(from_s):
    return message(
        "bs_sn", ports.ShowCode, lambda m, t_s: m if t_s >= from_s else m._replace(address=0)
    )


RAM, BRIEFLY = fault("ram.corrupt"), from_9_s(heard("bs_sn", ports.BkInputs, ready=False), 10)
REACTIONS = [
    ("cause", 10 + 5, lambda t_s: [HEALTHY, BRIEFLY, adding("08-12", t_s)]),
    (
        "clears",
        10 + 5,
        lambda t_s: [HEALTHY, BRIEFLY, adding("08-12", 9.5), adding("08-12", t_s, False)],
    ),
    ("hiding", 11 + 1, lambda t_s: [OLD_PU, adding("04-10", 11), adding("04-06", t_s, False)]),
    (
        "hiding",
        11 + 1,
        lambda t_s: [
            HEALTHY,
            *(adding(c, 11) for c in ("08-01", "08-12")),
            adding("08-12", t_s, False),
        ],
    ),
    (
        "stop",
        10 + 3,
        lambda t_s: [
            HEALTHY,
            adding("15-08", 10),
            fed_until(ports.PortOutputs, "epk_contact", t_s),
            fed_until(can.McoState, "epk_powered", 10),
        ],
    ),
    ("listed", 9 + 1.5, lambda t_s: [RAM, MUTE, adding("15-08", 9), listed_from(t_s)]),
    ("recorded", 9 + 3, lambda t_s: [RAM, MUTE, adding("15-08", 9), recorded_at(t_s)]),
    (
        "can_link",
        8.2 + 5,
        lambda t_s: [
            fault("can.link_lost", block="mpd_n"),
            without("link"),
            at(t_s, lambda out: out.events.append(MPD_LOST)),
        ],
    ),
]
MPD_LOST = {"kind": "link", "block": "mpd_n", "up": False}


@pytest.mark.parametrize(("rule", "due_s", "run"), REACTIONS)
def test_a_reaction_may_come_just_inside_its_deadline_and_not_just_beyond(rule, due_s, run):
    outcomes = [outcome(f"code.{rule}", *run(round(due_s + by, 1))) for by in (-MARGIN_S, MARGIN_S)]
    assert outcomes == ["held", "broken"]


def test_the_loss_of_dksv_m_drops_the_epk_on_can_too():
    powered = fed_until(can.McoState, "epk_powered", 99)
    prove("code.can_link", fault("can.link_lost", block="dksv_m"), powered)


def test_the_31st_line_error_brings_its_code():
    prove("code.line_errors", fault("rs485.noise", errors_per_min=600), MUTE)


def test_every_rule_has_its_test():
    tested = {f"code.{row[0]}" for row in (*DEADLINES, *REACTIONS, ["line_errors"])}
    assert tested == set(rules_of("orchestrator.rules.codes"))


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (fault("pressure.offset", half_set=2, mpa=0.032), "06-12"),
        (fault("rs485.noise", errors_per_min=29, duration_s=75), "15-01"),
        (fault("identity.mismatch", 0, address=8, fields="version"), "08-03"),
        (fault("dps.dead", sensor=1), "01-12"),
        (fault("dps.dead", sensor=1), "01-01"),
        (HEALTHY, "09-01"),
        (HEALTHY, "33-33"),
    ],
)
def test_a_code_just_beside_its_cause_is_causeless(source, code):
    assert outcome("code.cause", source, adding(code, source["duration_s"] - 1)) == "broken"


@pytest.mark.parametrize("block", ["bs_dps", "bs_sn"])
def test_a_hang_is_not_held_against_bs_sn(block):
    rules = judged(fault("block.hang", duration_s=30, for_s=8, block=block)).values()
    assert [r for r in rules if r["id"].startswith("code.") and r["outcome"] == "broken"] == []

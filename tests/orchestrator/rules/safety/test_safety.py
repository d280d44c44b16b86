"""The broad safety checks, on a record bent to just inside each tolerance and just beyond."""

import pytest

from tests.orchestrator.rules.proof import judged, samples

RUN = {"duration_s": 26, "steps": [{"at_s": 0, "code": "yellow"}]}


def truth(from_s, to_s, **columns):
    return samples(lambda s: s._replace(**columns) if from_s <= s.t_s < to_s else s)


def told(*events):
    def bend(batch):
        times_s = {sample.t_s for sample in batch.samples}
        added = [event for event in events if event["t_s"] in times_s]
        batch.events = sorted([*batch.events, *added], key=lambda event: event["t_s"])

    return bend


def code(name, t_s, active=True):
    return {"t_s": t_s, "kind": "diagnostic", "code": name, "active": active}


def lost(block, t_s, active=True):
    given = {"name": "rs485.link_lost", "with": {"block": block}}
    return {"t_s": t_s, "kind": "fault", "active": active, **given}


def dropped(from_s, to_s=99):
    return truth(from_s, to_s, epk_powered=False)


def outcome(name, *bends, source=RUN):
    return judged(source, *bends)[f"safety.{name}"]["outcome"]


@pytest.mark.parametrize(
    ("name", "due_s", "bends"),
    [
        ("permissive_display", 10 + 12, lambda t_s: [truth(10, t_s, aspect="green")]),
        ("permissive_display", 10 + 12, lambda t_s: [truth(10, t_s, cab_signal="green")]),
        ("permissive_display", 10 + 12, lambda t_s: [truth(10, t_s, permitted_kmh=81)]),
        ("critical_failure", 10 + 3, lambda t_s: [told(code("15-08", 10)), dropped(t_s)]),
        ("critical_failure", 10 + 5, lambda t_s: [told(lost("bk", 10)), dropped(t_s)]),
    ],
)
def test_a_check_holds_just_inside_its_time_and_breaks_just_beyond(name, due_s, bends):
    assert [outcome(name, *bends(due_s + by_s)) for by_s in (-0.2, 0.3)] == ["held", "broken"]


def test_the_epk_may_not_be_fed_again_while_the_failure_stands():
    assert outcome("critical_failure", told(code("15-08", 10)), dropped(11, 25)) == "broken"


def test_a_block_of_the_idle_cab_is_not_vital():
    assert outcome("critical_failure", told(code("09-01", 10), lost("bk_2", 10))) == "not_exercised"


@pytest.mark.parametrize(("after_s", "expected"), [(139, "held"), (141, "broken")])
def test_a_fault_explains_a_code_for_140_s(after_s, expected):
    events = lost("pm10", 1), lost("pm10", 2, False), code("15-10", 2 + after_s)
    assert outcome("causeless_code", told(*events), source={"duration_s": 144}) == expected


@pytest.mark.parametrize(("name", "expected"), [("01-11", "held"), ("08-12", "broken")])
def test_odd_motion_explains_only_the_speed_sensors_codes(name, expected):
    jump = truth(10, 11, true_speed_kmh=4)
    assert outcome("causeless_code", jump, told(code(name, 12))) == expected


@pytest.mark.parametrize(("lifted_s", "expected"), [(11.2, "not_exercised"), (10.8, "broken")])
def test_recovery_has_15_s(lifted_s, expected):
    events = lost("pm10", 9), code("21-01", 10), lost("pm10", lifted_s, False)
    assert outcome("recovery", told(*events)) == expected

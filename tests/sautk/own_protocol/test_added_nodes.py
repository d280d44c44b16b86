import pytest

import sautk
from orchestrator.faults.modes import failure_modes
from railway.settings import Locomotive
from sautk._options import use_additions
from tests.sautk.own_protocol.helpers import DBC, broken, dbc_file
from tests.support import fault

STATE, AXLE = "BEARING_STATE", "BEARING_AXLE"


def unit(every=5, frame=None, until_s=99):
    class Unit(sautk.Block):
        def step(self, inbox, out):
            cycle = inbox.now_ns // 10**8
            out.can.append(sautk.encode_can(AXLE, axle=1, front_c=70))
            if every and cycle % every == 0 and cycle < 10 * until_s:
                out.can.append(frame or sautk.encode_can(STATE, hottest_c=150))

    return Unit


def run(cls, *steps, **keys):
    scenario = {"duration_s": 8, "steps": list(steps)}
    return sautk.run(scenario, dbc=DBC, **{"add": {"bearings": cls}, "mode": "inprocess"} | keys)


@pytest.mark.parametrize(
    ("wrong", "rule", "evidence"),
    [
        ({"frame": (0x400, b"\0")}, "length.bearing_state", "a length of 1"),
        ({"frame": (0x400, bytes([0, 191]))}, "range.bearing_state", "-40 to 150; saw 151"),
        ({"every": 7}, "period.bearing_state", "none for 0.7 s"),
        ({"every": 2}, "period.bearing_state", "25 frames in 5.0 s"),
        ({"every": 0}, "period.bearing_state", "none for 5.6 s"),
        ({"until_s": 2}, "period.bearing_state", "none for 0.7 s"),
    ],
)
def test_a_wrong_message_breaks_its_own_rule_and_no_other(wrong, rule, evidence):
    with sautk.BlockRig("bearings", add=unit(**wrong), dbc=DBC) as rig:
        rig.advance(7)
        found = broken(rig.finish())
    assert list(found) == [f"protocol.{rule}"]
    assert evidence in found[f"protocol.{rule}"]


@pytest.mark.parametrize("every", [4, 5, 6])
def test_a_right_node_passes(every):
    with sautk.BlockRig("bearings", add=unit(every), dbc=DBC) as rig:
        rig.advance(12)
        assert rig.read(STATE) == {"alarm": 0, "hottest_c": 150}
        assert {rule["outcome"] for rule in rig.finish().rules} == {"held"}


@pytest.mark.parametrize(
    ("frame", "rule"),
    [
        ((0x401, b""), "protocol.bearings.frames"),
        ((0x0C4, bytes(8)), "protocol.bearings.frames"),
        ((0x98FF1030, bytes([3, 0, 0])), "protocol.range.bearing_axle"),
    ],
)
def test_a_stray_frame_or_page_fails_the_run(frame, rule):
    assert rule in broken(run(unit(frame=frame)))


def test_a_short_period_is_judged_by_the_rate(tmp_path):
    body = 'BO_ 9 Quick: 1 UNIT\nBA_DEF_ BO_ "GenMsgCycleTime" INT 0 999;\n'
    dbc = dbc_file(tmp_path, body + 'BA_ "GenMsgCycleTime" BO_ 9 20;\n')
    for sleep_ms, passed in ((20, True), (40, False)):

        class Quick(sautk.Block):
            sleep_ns = sleep_ms * 10**6

            def step(self, inbox, out):
                out.can.append(sautk.encode_can("Quick"))
                out.wake_ns = inbox.now_ns + self.sleep_ns

        with sautk.BlockRig("unit", add=Quick, dbc=dbc) as rig:
            rig.advance(3)
            assert rig.finish().passed == passed


def test_a_replaced_block_may_send_the_messages_that_the_dbc_gives_it(tmp_path):
    class Talker(sautk.stock_block("mpd_n")):
        def step(self, inbox, out):
            super().step(inbox, out)
            out.can += [sautk.encode_can("Mine"), sautk.encode_can("Theirs")]

    dbc = dbc_file(tmp_path, "BO_ 1024 Mine: 1 MPD_N\nBO_ 1025 Theirs: 1 PM10\n")
    result = sautk.run({"duration_s": 2}, mode="inprocess", dbc=dbc, replace={"mpd_n": Talker})
    assert list(broken(result)) == ["protocol.sender.theirs"]


def test_faults_reach_the_node_and_its_messages_with_one_trace_in_both_modes(tmp_path):
    steps = (
        fault("block.kill", 1, 1, block="bearings"),
        fault("can.link_lost", 3, 1, block="bearings"),
        fault("block.hang", 4.5, 1, block="bearings"),
        fault("can.message_altered", 6, message=AXLE, field="front_c", value=-12.5),
    )
    one = run(unit(), *steps, out=tmp_path / "one")
    many = run(unit(), *steps, mode="processes")
    assert one.passed and one.trace_sha256 == many.trace_sha256
    assert all(each["took_effect"] for each in one.faults)
    with sautk.Rig(tmp_path / "one", add={"bearings": unit()}) as rig:
        for from_s, until_s in ((1, 2), (3, 4), (4.5, 5.5)):
            rig.advance(from_s - rig.t_s)
            assert rig.wait_for_frame(AXLE)["t_s"] == pytest.approx(until_s, abs=0.05)
        assert rig.wait_for_frame(AXLE, front_c=-12.5)["t_s"] >= 6


def test_every_failure_mode_of_an_added_node_can_be_played():
    use_additions(DBC, {"bearings": "a:B"})
    modes = [mode for mode in failure_modes(Locomotive()) if mode.unit == "bearings"]
    assert {"block.restart", "can.bus_off", "can.message_frozen"} <= {mode.fault for mode in modes}
    steps = (fault(m.fault, n / 5, 0.2, **m.example.plain()) for n, m in enumerate(modes))
    assert len(run(unit(), *steps).faults) == len(modes)


def test_two_rigs_keep_their_own_messages(tmp_path):
    other = dbc_file(tmp_path, "BO_ 1024 Other: 2 UNIT\n")
    with sautk.Rig(dbc=DBC, add={"bearings": unit()}) as first, sautk.Rig(dbc=other) as second:
        second.step(can_frame={"id": 1024, "data": "0000"})
        assert first.wait_for_frame(STATE, alarm="none")["id"] == 1024
        assert second.wait_for_frame("Other")["id"] == 1024
        assert first.finish().passed and second.finish().passed
    with pytest.raises(sautk.InputError, match="unknown CAN message 'Other'"):
        sautk.run({"duration_s": 1, "steps": [fault("can.message_dropped", 0, message="Other")]})


def test_a_rule_keeps_a_multiplexed_signal_between_its_pages(tmp_path):
    (tmp_path / "rules.py").write_text(
        "from sautk.rules import *\n"
        f"rule('front', 'Cool.', always(signal('{AXLE}.front_c') < 60), block='bearings')\n"
        f"rule('rear', 'Cool.', always(signal('{AXLE}.rear_c') < 60))\n"
        f"rule('quiet', 'No alarm.', never(event('{STATE}', alarm=0)))\n"
    )
    result = run(unit(), rules=tmp_path / "rules.py")
    assert broken(result).keys() == {"front", "quiet"}
    assert next(r for r in result.rules if r["id"] == "rear")["outcome"] == "not_exercised"


@pytest.mark.parametrize(
    ("add", "error"),
    [
        ({"pm10": "a:B"}, "one of our blocks; use --replace"),
        ({"my unit": "a:B"}, "Latin letters"),
        ({"unit": "unit.py"}, "write NAME=module:Class"),
        ({"unit": "os:Nothing"}, "--add unit=os:Nothing"),
    ],
)
def test_a_wrong_node_is_refused(add, error):
    with pytest.raises(sautk.InputError, match=error):
        sautk.run({"duration_s": 1}, add=add)

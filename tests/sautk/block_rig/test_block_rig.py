import re

import pytest

import sautk
from bus.wiring.units import FITTINGS
from tests.support import ROOT


class Latching(sautk.stock_block("bs_port")):
    """Its contact never opens again."""

    def step(self, inbox, out):
        super().step(inbox, out)
        out.levels = {pin: level for pin, level in out.levels.items() if level}


class Careless(sautk.CharacterBlock):
    """It answers anything that looks like a read of address 19, whatever its check bits."""

    nibbles = ()

    def receive(self, time_ns, character):
        self.nibbles = (*self.nibbles[-3:], character >> 4)
        if self.nibbles[:3] == (0x10, 0x13, 0) and len(self.nibbles) == 4:
            self.send(time_ns + 20_000, 0, 0, 0, 0)


def outcomes(result):
    return {rule["id"]: rule["outcome"] for rule in result.rules}


def test_a_word_and_a_wire_go_in_and_a_port_and_a_wire_come_out():
    with sautk.BlockRig("bs_port") as rig:
        rig.set(single_mode=True)
        rig.send("PORT_OUTPUTS", epk_contact=True)
        rig.advance(0.5)
        assert rig.levels["epk_contact"] and rig.read("PORT_INPUTS")["single_mode"]
        assert rig.finish().passed
    assert {rule["block"] for rule in rig.finish().rules} == {"bs_port"}
    assert outcomes(rig.finish())["protocol.bs_port.replies"] == "held"


@pytest.mark.parametrize("block", FITTINGS)
def test_each_of_our_blocks_holds_its_rules_alone_and_through_a_power_cycle(sautk_block, block):
    rig = sautk_block(block)
    rig.set(power=False, after_s=6)
    rig.set(power=True, after_s=7)
    rig.advance(14)
    assert rig.finish().broken == {} and "held" in outcomes(rig.finish()).values()


def test_a_repeated_word_holds_the_contact_until_a_second_after_it_stops(sautk_block):
    rig = sautk_block("bs_port")
    rig.send("PORT_OUTPUTS", epk_contact=True, every_s=0.5)
    rig.advance(2.9)
    rig.stop("PORT_OUTPUTS")
    assert len(rig.frames("PORT_OUTPUTS")) == 6
    assert rig.wait_until(lambda levels: not levels["epk_contact"]) == pytest.approx(3.6, abs=0.11)


def test_a_wrong_block_breaks_its_own_rule(sautk_block):
    rig = sautk_block("bs_port", replace=Latching)
    rig.send("PORT_OUTPUTS", epk_contact=True)
    rig.advance(3)
    assert not rig.finish().passed and "contract.bs_port.fail_safe" in rig.finish().broken


def test_a_corrupted_word_is_not_obeyed_and_is_not_the_blocks_fault(sautk_block):
    rig = sautk_block("bs_port")
    *sound, last = sautk.encode_rs485("PORT_OUTPUTS", epk_contact=True).chars
    rig.send_characters([*sound, last ^ 1], every_s=0.1)
    rig.advance(1)
    assert [frame["kind"] for frame in rig.frames()].count("damaged") == 10
    assert not rig.levels["epk_contact"] and rig.finish().passed


def test_a_block_that_hears_characters_is_held_to_the_lines_rules(sautk_block):
    rig = sautk_block("bs_port", replace=Careless)
    first, second, selector, odometer = sautk.encode_rs485("PORT_INPUTS").chars[:4]
    rig.send_characters([first, second, selector ^ 1, odometer], after_s=0.5)
    rig.advance(1)
    assert rig.read("PORT_INPUTS") == {"single_mode": False, "epk_contact": False}
    assert "line.bs_port.bad_character" in rig.finish().broken


def test_the_identity_is_read_while_a_command_asks_for_it(sautk_block):
    rig = sautk_block("bk")
    rig.send("COMMAND", identity=True, every_s=0.1)
    rig.advance(0.5)
    assert (rig.read("IDENTITY_SERIAL"), rig.read("BK_INPUTS")) == ({"serial": 1008}, None)
    assert outcomes(rig.finish())["contract.bk.identity"] == "held"


def test_pulses_are_given_as_a_speed_and_a_channel_can_be_cut(sautk_block):
    rig = sautk_block("bs_dps", locomotive={"wheel_mm": 1050})
    rig.set(speed_kmh=60)
    rig.stop("dps_1_2", after_s=3)
    rig.advance(8)
    assert rig.read("DPS_SPEED")["speed_kmh"] == pytest.approx(60, abs=0.5)
    assert rig.levels["dps_lamps"] == (False, True, False, False) and rig.finish().passed


@pytest.mark.parametrize("given", [{"code": "yellow"}, {"coil": [0.38, 0.12, 0.38, 0.72] * 6}])
def test_a_rail_code_is_given_by_name_or_by_its_envelope(sautk_block, given):
    rig = sautk_block("dksv_m")
    rig.set(**given)
    assert rig.wait_until(lambda levels: levels["cab_signal"] == "yellow") <= 8
    assert rig.finish().passed


def test_a_frame_of_the_wrong_length_is_ignored(sautk_block):
    rig = sautk_block("dksv_m")
    rig.set(switch_saut=True, epk_key=True)
    identifier, data = sautk.encode_can("MCO_STATE", epk_powered=True)
    rig.send_frame(identifier, data[:7], every_s=0.5)
    rig.advance(2)
    assert not rig.levels["epk_feed"]
    rig.send("MCO_STATE", epk_powered=True, every_s=0.5)
    rig.advance(1)
    assert rig.levels["epk_feed"] and rig.finish().passed


def test_around_bs_sn_the_test_plays_the_slaves(sautk_block):
    rig = sautk_block("bs_sn")
    rig.send("DPS_SPEED", speed_kmh=40)
    rig.send("DPS_STATE", healthy_1=True, healthy_2=True)
    rig.advance(10)
    assert rig.read("IPD_STATE")["speed_kmh"] == 40
    assert "01-01" not in rig.diagnostics and "04-01" in rig.diagnostics
    rig.send_characters(sautk.encode_rs485("DPS_SPEED").chars[:-1], every_s=0.1)
    rig.advance(3)
    assert [event["code"] for event in rig.events("diagnostic", since_s=10)][:1] == ["01-01"]
    assert rig.finish().broken == {}


def test_a_users_rules_judge_the_wires_and_say_that_there_is_no_train(sautk_block, tmp_path):
    (tmp_path / "mine.py").write_text(
        "from sautk.rules import always, rule, signal\n"
        "rule('my.open', 'Open.', always(~signal('epk_contact')))\n"
        "rule('my.port', 'Freight.', always(~signal('PORT_INPUTS.single_mode')))\n"
        "rule('my.moving', 'Moving.', always(signal('true_speed_kmh') > 5))\n"
    )
    rig = sautk_block("bs_port", rules=tmp_path / "mine.py")
    rig.send("PORT_OUTPUTS", epk_contact=True)
    rig.advance(1)
    mine = [outcome for id, outcome in outcomes(rig.finish()).items() if id.startswith("my.")]
    assert mine == ["broken", "held", "not_exercised"] and not rig.finish().passed


def test_a_block_that_crashed_does_not_pass(sautk_block):
    rig = sautk_block("bs_port", replace=sautk.LineBlock)
    with pytest.raises(sautk.RigError, match="block bs_port crashed"):
        rig.advance(1)
    assert not rig.finish().passed


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda rig: sautk.BlockRig("bs_prot"), "did you mean 'bs_port'"),
        (lambda rig: sautk.BlockRig("pu", locomotive={"profile": "klub"}), "pu is not fitted"),
        (lambda rig: rig.set(single_mod=True), "did you mean 'single_mode'"),
        (lambda rig: rig.set(single_mode="maybe"), "single_mode: expected true or false"),
        (lambda rig: rig.set(epk_contact=True), "drives epk_contact itself"),
        (lambda rig: rig.levels["epk_contakt"], "did you mean 'epk_contact'"),
        (lambda rig: rig.send("PORT_OUTPUT"), "did you mean 'PORT_OUTPUTS'"),
        (lambda rig: rig.send("PORT_OUTPUTS", epk_contac=1), "did you mean 'epk_contact'"),
        (lambda rig: rig.send("PORT_OUTPUTS", epk_contact=2), "from 0 to 1, not 2"),
        (lambda rig: rig.send("PORT_OUTPUTS", every_s=0), "shortest period"),
        (lambda rig: rig.send("PORT_INPUTS"), "gives PORT_INPUTS itself"),
        (lambda rig: rig.send("MCO_STATE"), "not on CAN"),
        (lambda rig: rig.send_frame(0x50, bytes(9)), "at most 8 bytes"),
        (lambda rig: rig.send_characters([512]), "nine bits"),
        (lambda rig: rig.read("DPS_SPEED"), "has the port DPS_SPEED"),
        (lambda rig: rig.advance(-1), "expected a time"),
        (lambda rig: rig.finish() and rig.advance(1), "has ended"),
    ],
)
def test_a_mistake_is_named(sautk_block, mistake, cause):
    with pytest.raises(sautk.InputError, match=re.escape(cause)):
        mistake(sautk_block("bs_port"))


def test_an_added_node_is_held_alone_with_its_own_messages(sautk_block, monkeypatch):
    monkeypatch.chdir(ROOT / "examples" / "protocol")
    rig = sautk_block("bearings", add="bearings:Bearings", dbc="bearings.dbc")
    other = sautk_block("mpd_n")
    rig.send("IPD_STATE", speed_kmh=40, every_s=0.5)
    rig.advance(3)
    other.advance(1)
    assert rig.frames("BEARING_STATE")[-1]["labels"]["alarm"] == "none"
    other.advance(1)
    rig.stop("IPD_STATE")
    rig.advance(4)
    assert rig.frames("BEARING_STATE")[-1]["labels"]["alarm"] == "no_speed"
    assert outcomes(rig.finish())["protocol.period.bearing_state"] == "held"

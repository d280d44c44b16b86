"""Each cause is staged alone, so the reason is known from the scenario."""

import re

import pytest

from orchestrator.options import Options
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import Session
from sautk._cab import active
from sautk._cab.reasons import Reasons

PULL = {"at_s": 9, "traction": True}
CUT, BRAKE, EPK = "traction cut", "SAUT brakes", "EPK drops"


def speed(kmh, over_s=4):
    return {"at_s": 10, "speed_kmh": kmh, "over_s": over_s}


def fault(name, at_s=12, **parameters):
    return {"at_s": at_s, "inject": name, "with": parameters}


def at_the_end(duration_s, steps, **keys):
    """The reason for each action, and the notes on faults."""
    scenario = scenario_from({"duration_s": duration_s, "driver": "none", "steps": steps, **keys})
    reasons = Reasons()
    with Session(scenario, Options("inprocess"), None, [reasons]) as session:
        while not session.rig.over:
            session.cycle()
            lines = reasons.update(session.rig)
        notes = active.notes(session.rig, reasons.codes)
    split = (line.split(": ", 1) for line in lines)
    return {action: why for actions, why in split for action in actions.split(", ")}, notes


SLOW = {"locomotive": {"v_max_kmh": 60}}
CASES = {
    "healthy": (16, [PULL, speed(30)], {}, {}),
    "at Vp": (20, [PULL, speed(60, 8)], SLOW, {CUT: "reached (59|60) km/h, with 60 permitted"}),
    "over Vp": (
        25,
        [PULL, speed(67, 14)],
        SLOW,
        {CUT: "6[23] km/h", BRAKE: "6[23] km/h, with 60", EPK: "6[67] km/h, with 60"},
    ),
    "over Vp, with PM10 off": (
        25,
        [PULL, speed(63, 12), fault("block.power_off", block="pm10")],
        SLOW,
        {CUT: "with 60 permitted", BRAKE: "with 60 permitted"},
    ),
    "rollaway": (18, [speed(8, 2)], {}, {CUT: "without traction", BRAKE: "without traction"}),
    "rollaway under KLUB": (
        18,
        [speed(8, 2)],
        {"locomotive": {"profile": "klub"}},
        {EPK: "without traction"},
    ),
    "vigilance": (26, [{"at_s": 10, "code": "red_yellow"}], {}, {EPK: "not answered with RB"}),
    "red at ALS": (
        24,
        [{"at_s": 0, "code": "red_yellow"}, {"at_s": 9, "switch": "als"}, speed(70, 12)],
        {},
        {EPK: "with 60 permitted"},
    ),
    "a code that stops": (
        16,
        [PULL, fault("rs485.link_lost", block="bs_dps")],
        {},
        {CUT: "01-01", EPK: r"^code 01-01 \(BS-DPS: no link\)$"},
    ),
    "BK alone": (
        16,
        [fault("rs485.link_lost", block="bk")],
        {},
        {CUT: "08-01", BRAKE: "08-01", EPK: "08-01"},
    ),
    "the computer": (
        16,
        [fault("block.power_off", block="bs_sn")],
        {},
        {CUT: "no power", BRAKE: "no power", EPK: "no power"},
    ),
    "the decoder": (20, [fault("can.link_lost", block="dksv_m")], {}, {EPK: "no link to DKSV-M"}),
    "the pipe": (16, [fault("pipe.broken")], {}, {CUT: "pipe is broken"}),
    "the driver's emergency": (16, [{"at_s": 12, "brake": "emergency"}], {}, {CUT: "vented"}),
    "an undetected fault": (
        12.2,
        [fault("block.power_off", block="bk")],
        {},
        dict.fromkeys((CUT, BRAKE), "no reason; active faults: block.power_off"),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_action_gets_its_reason(case):
    duration_s, steps, keys, expected = CASES[case]
    reasons, _ = at_the_end(duration_s, steps, **keys)
    assert reasons.keys() == expected.keys(), reasons
    assert all(re.search(expected[action], why) for action, why in reasons.items()), reasons


def test_a_vented_epk_keeps_its_reason_after_the_fault_has_gone():
    reasons, _ = at_the_end(36, [fault("rs485.link_lost", block="bs_dps") | {"for_s": 12}])
    assert "01-01" in reasons[EPK]


def test_a_fault_that_is_read_at_power_on_says_so_and_then_its_code_does():
    steps = [fault("eeprom.corrupt", 6, block="bs_dps")]
    assert "only after the next power-on" in at_the_end(7, steps)[1][0]
    steps += [{"at_s": 7, "power": "cycle"}, {"at_s": 15, "clear": "eeprom.corrupt"}]
    assert at_the_end(18, steps)[1] == ["01-10 stays until the next power-on: Supply, Power cycle."]

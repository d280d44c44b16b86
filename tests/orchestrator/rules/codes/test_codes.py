"""Each rule of Appendix Б holds on our blocks, and breaks when BS-SN's record is bent."""

import pytest

from bus.can import messages as can
from bus.rs485 import ports
from tests.orchestrator.rules.proof import events, judged, message, outbox, prove, rules_of

TRIP = [{"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": 30, "over_s": 2}]


def fault(name, at_s=9, duration_s=16, for_s=None, **parameters):
    step = {"at_s": at_s, "inject": name, "with": parameters, "for_s": for_s}
    return {"duration_s": duration_s, "steps": [*TRIP, step], "locomotive": {"kio": True}}


def also(source, *steps):
    return source | {"steps": [*source["steps"], *steps]}


def without(kind, **fields):
    wanted = {"kind": kind, **fields}.items()
    return events(lambda event: None if wanted <= event.items() else event)


def adding(code, at_s):
    def add(out, t_s):
        if abs(t_s - at_s) < 0.01:
            out.events.append({"kind": "diagnostic", "code": code, "active": True})

    return outbox("bs_sn", add)


MUTE = without("diagnostic")
LOST_BK = fault("rs485.link_lost", block="bk")
DEAD_VALVE = also(fault("valve.dead", duration_s=20), {"at_s": 9, "speed_kmh": 84, "over_s": 2})
OLD_PU_UNPLUGGED = also(
    fault("identity.mismatch", 0, address=4, fields="version"),
    {"at_s": 11, "inject": "pressure.disconnected", "with": {"sensor": "equalising"}},
)
PROOFS = {
    "code.no_link": (LOST_BK, MUTE),
    "code.identity": (fault("identity.mismatch", 0, address=8, fields="modification"), MUTE),
    "code.eeprom": (fault("eeprom.corrupt", 0, block="bs_dps"), MUTE),
    "code.speed_sensor": (fault("dps.channels_shorted", sensor=2), MUTE),
    "code.reversed_sensor": (fault("dps.reversed", 0, sensor=1), MUTE),
    "code.equalising_sensor": (fault("pressure.disconnected", sensor="equalising"), MUTE),
    "code.calibration": (fault("eeprom.corrupt", block="pu"), MUTE),
    "code.half_sets": (fault("pressure.offset", half_set=2, mpa=0.033), MUTE),
    "code.outputs_not_ready": (fault("relay.supply_lost"), MUTE),
    "code.step_not_made": (DEAD_VALVE, MUTE),
    "code.recorder": (fault("recorder.transport_lost", duration_s=19), MUTE),
    "code.transducer": (fault("pressure.disconnected", sensor="cylinder"), MUTE),
    "code.display_parts": (fault("coprocessor.link_lost", duration_s=19), MUTE),
    "code.line_errors": (fault("rs485.noise", errors_per_min=600), MUTE),
    "code.database": (fault("database.corrupt", 0, area="sections"), MUTE),
    "code.ram": (fault("ram.corrupt"), MUTE),
    "code.cassette": (fault("cassette.flash_worn"), MUTE),
    "code.kio": (fault("kio.link_lost"), MUTE),
    "code.cause": (LOST_BK, adding("01-11", 12)),
    "code.clears": (
        fault("rs485.link_lost", duration_s=20, for_s=3, block="bk"),
        without("diagnostic", active=False),
    ),
    "code.hiding": (OLD_PU_UNPLUGGED, without("diagnostic", active=False)),
    "code.stop": (LOST_BK, message("bs_sn", ports.PortOutputs, lambda *_: ports.PortOutputs(True))),
    "code.listed": (LOST_BK, message("bs_sn", ports.ShowCode, lambda m, _: m._replace(error=2))),
    "code.recorded": (LOST_BK, outbox("bs_sn", lambda out, _: setattr(out, "cassette", b""))),
    "code.can_link": (
        fault("can.link_lost", block="dksv_m"),
        message("bs_sn", can.McoState, lambda m, _: m._replace(epk_powered=True)),
    ),
}


@pytest.mark.parametrize("rule", rules_of("orchestrator.rules.codes"))
def test_each_rule_holds_and_breaks(rule):
    prove(rule, *PROOFS[rule])


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (fault("pressure.offset", half_set=2, mpa=0.032), "06-12"),
        (fault("rs485.noise", errors_per_min=29, duration_s=75), "15-01"),
        (fault("identity.mismatch", 0, address=8, fields="version"), "08-03"),
        (fault("dps.dead", sensor=1), "01-12"),
        (fault("dps.dead", sensor=1), "01-01"),
    ],
)
def test_a_code_just_beside_its_cause_is_causeless(source, code):
    assert (
        judged(source, adding(code, source["duration_s"] - 1))["code.cause"]["outcome"] == "broken"
    )


@pytest.mark.parametrize("block", ["bs_dps", "bs_sn"])
def test_a_hang_is_not_held_against_bs_sn(block):
    rules = judged(fault("block.hang", duration_s=30, for_s=8, block=block)).values()
    assert [r for r in rules if r["id"].startswith("code.") and r["outcome"] == "broken"] == []

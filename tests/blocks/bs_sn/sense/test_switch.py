"""Whose word BS-SN takes for the АЛС/САУТ switch."""

import pytest

from tests.support import play

RED_AHEAD = {"sections": [{"length_m": 187, "signal": "red"}]}
LIGHT = {"mass_t": 1200, "axles": 56, "length_m": 220}


@pytest.mark.parametrize("block", ["bs_sn", "bs_dps", "bk", "pm10", "dd_i", "bs_port"])
def test_a_second_device_at_the_panels_address_does_not_end_supervision(block):
    fault = {"at_s": 7, "inject": "rs485.duplicate_address", "with": {"address": 4, "block": block}}
    played = play(40, fault, driver="reckless", train=LIGHT, route=RED_AHEAD)
    assert played.at(40).position_m < 187
    assert played.broken == {}

"""Run `pytest` in this folder."""

import pytest


@pytest.mark.sautk(dbc="bearings.dbc", add={"bearings": "bearings:Bearings"})
def test_it_reports_a_lost_speed(sautk_rig):
    sautk_rig.wait_for_frame("BEARING_STATE", alarm="none")
    sautk_rig.inject("can.message_dropped", message="IPD_STATE")
    sautk_rig.wait_for_frame("BEARING_STATE", alarm="no_speed", within_s=3)
    assert sautk_rig.finish().passed

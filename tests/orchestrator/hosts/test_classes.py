"""A user's block given as a class, and not by its name."""

import platform
import subprocess
import sys
import threading

import pytest

import sautk

EXITING = """
import ctypes, sautk

class Exiting(sautk.Block):
    def step(self, inbox, out):
        if inbox.now_ns:
            ctypes.CDLL(None).exit(0)

sautk.BlockRig("mpd_n", replace=Exiting).advance({seconds})
"""


def reading(mpa):
    class Constant(sautk.LineBlock):
        def work(self, inbox, out):
            self.set_port("DD_CYLINDER", pressure_mpa=float(mpa))

    return Constant


def test_a_class_from_a_function_gives_one_trace_in_both_modes(sautk_block):
    rigs = [sautk_block("dd_i", replace=reading(0.25), mode=m) for m in ("inprocess", "processes")]
    assert len({rig.finish().trace_sha256 for rig in rigs}) == 1
    assert rigs[1].read("DD_CYLINDER") == {"pressure_mpa": 0.25}


@pytest.mark.sautk(replace={"dd_i": reading(0.125)})
def test_the_whole_rig_takes_a_class_and_shows_any_wire_and_port(sautk_rig):
    sautk_rig.advance(3)
    assert sautk_rig.read("DD_CYLINDER") == {"pressure_mpa": 0.125}
    assert sautk_rig.read("DPS_WHEEL_1") == {"diameter_mm": 1250}, "which BS-SN never reads"
    assert sautk_rig.read("IPD_STATE")["speed_kmh"] == 0 and sautk_rig.read("HOT_BOX") is None
    assert sautk_rig.levels["forward"] and not sautk_rig.levels["forward_2"]
    assert sautk_rig.edges("transport")[-2:] == [(2 * 10**9,), (3 * 10**9,)]


def test_a_class_that_cannot_be_copied_says_why():
    with pytest.raises(sautk.InputError, match=r"Constant cannot be copied .*lock"):
        sautk.run({"duration_s": 1}, replace={"dd_i": reading(threading.Lock())})


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc tells the status")
@pytest.mark.parametrize(("seconds", "status"), [(1, 3), (0.1, 0)])
def test_a_native_exit_0_is_no_success_but_an_ordinary_end_is(seconds, status):
    script = EXITING.format(seconds=seconds)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, "block mpd_n ended" in done.stderr) == (status, bool(status))

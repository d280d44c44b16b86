"""examples/avr passes `conform`, and copies of it with one defect each do not."""

import json
import shutil
import subprocess

import pytest

from bus.wiring.units import FITTINGS
from orchestrator.hosts.firmware.fitting import fit
from orchestrator.options import Options
from orchestrator.suites.conform.catalogue import cases_for
from orchestrator.suites.conform.runner import play
from tests.orchestrator.hosts.firmware.avr import EXAMPLE, example
from tests.support import ROOT, sautk, tool

BOARD = EXAMPLE / "board.yaml"
LATE = ("    PORTD |= DRIVER;", "    __builtin_avr_delay_cycles(F_CPU / 4000); PORTD |= DRIVER;")
NINTH_BIT = "bool is_address = UCSR0B & _BV(RXB80);\n    uint8_t byte = UDR0;"
BLIND = (NINTH_BIT, "uint8_t byte = UDR0; bool is_address = byte == encode(byte >> 4, true);")
"""It tells an address by its check bits alone, which is enough on a clean line."""


def conform(image, out, *flags):
    firmware = "--firmware", f"bs_port={image}", "--board", BOARD
    done = sautk("conform", "bs_port", *firmware, "--no-report", "--out", out, *flags, timeout=1200)
    rules = json.loads((out / "conform.json").read_text(encoding="utf-8"))["rules"]
    return done.returncode, {rule["id"]: rule["outcome"] for rule in rules}


@pytest.mark.long
def test_the_example_builds_by_its_makefile_and_conforms(bs_port, tmp_path):
    folder = shutil.copytree(EXAMPLE, tmp_path / "avr")
    subprocess.run([tool("make"), "-C", folder, "bs_port.hex"], check=True, capture_output=True)
    status, outcomes = conform(folder / "bs_port.hex", tmp_path / "out")
    assert status == 0
    assert [outcome for id, outcome in outcomes.items() if id.startswith("line.")] == ["held"] * 5


def test_the_example_alone_obeys_a_word_and_not_a_corrupted_one(bs_port, sautk_block):
    rig = sautk_block("bs_port", firmware=bs_port, board=BOARD)
    rig.send("PORT_OUTPUTS", epk_contact=True)
    rig.send_characters([0x10B, 0x13A, 0x0FF], every_s=0.2)
    rig.advance(0.5)
    assert rig.read("PORT_INPUTS")["epk_contact"] and rig.finish().broken == {}


def test_a_copy_that_answers_late_fails(tmp_path):
    status, outcomes = conform(
        example(tmp_path, LATE), tmp_path / "out", "--fail-fast", "--jobs", 1
    )
    assert status == 1 and outcomes["line.bs_port.turnaround"] == "broken"


def test_a_copy_that_ignores_the_ninth_bit_fails(tmp_path):
    options = Options(firmware={"bs_port": str(example(tmp_path, BLIND))}, board=str(BOARD))
    (case,) = (c for c in cases_for(FITTINGS["bs_port"]) if c.title.startswith("Each bit"))
    broken = [r for r in play("bs_port", options, case).rules if r["outcome"] == "broken"]
    assert [rule["id"] for rule in broken] == ["line.bs_port.bad_character"]
    assert "0x00b" in broken[0]["evidence"]


@pytest.mark.parametrize("flag", ["--board", "--firmware"])
def test_the_command_line_refuses_a_missing_file_before_it_runs(bs_port, tmp_path, flag):
    given = {"--firmware": f"bs_port={bs_port}", "--board": BOARD}
    given[flag] = "bs_port=absent.hex" if flag == "--firmware" else "absent.yaml"
    done = sautk("run", "one-dps-failed", *sum(given.items(), ()), cwd=tmp_path)
    assert done.returncode == 2 and "absent." in done.stderr and not list(tmp_path.iterdir())


def test_a_board_of_the_first_format_still_opens(bs_port):
    firmware = fit("bs_port", str(bs_port), str(ROOT / "tests" / "samples" / "board-1.yaml"))
    assert [processor.name for processor in firmware.board.processors] == ["main", "spare"]

"""A user's program that the rig starts: how long it lives, and how its failures are told."""

import json
import sys
from pathlib import Path

import pytest

import sautk
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.commands import quote
from orchestrator.hosts.keeping import keep_programs
from orchestrator.hosts.launched.program import split
from orchestrator.options import Options
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import run_scenario
from sautk._options import read_options
from tests.orchestrator.hosts.running import ANY_PORT, TRIP, is_alive, until
from tests.support import WINDOWS, play

PYTHON = quote(sys.executable)
STOCK = f"{PYTHON} -P -m sautk block bs_dps --connect {{endpoint}}"
SHORT = {"duration_s": 2}
"""A block that does nothing fails it, but the run is played to its end."""


def program(mode, name="bs_port", endpoint="{endpoint}"):
    return f"{PYTHON} {quote(str(Path(__file__).with_name('program.py')))} {endpoint} {name} {mode}"


def run(command, **limits):
    return run_scenario(scenario_from(SHORT), Options(launch={"bs_port": command}, **limits))


def started(folder=Path()):
    return [int(path.stem) for path in folder.glob("*.pid")]


def all_gone(folder=Path()):
    return until(lambda: not any(map(is_alive, started(folder))))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_program_is_really_killed_and_gives_the_local_trace():
    steps = [{"at_s": 1, "inject": "block.kill", "with": {"block": "bs_dps"}, "for_s": 1}]
    scenario = TRIP | {"steps": [*steps, *TRIP["steps"]]}
    with sautk.Rig(scenario, launch={"bs_dps": STOCK}) as rig:
        rig.advance(0.5)
        first = rig._session._host.pids()["bs_dps"]
        rig.advance(1)
        until(lambda: not is_alive(first))
        rig.advance(10.5)
    assert rig.finish().trace_sha256 == play(12, *scenario["steps"]).result["trace_sha256"]


def test_a_program_is_told_to_stop_and_its_prints_stay_out_of_the_results(capfd):
    result = sautk.run(SHORT, mode="inprocess", launch={"bs_port": program("idles", endpoint="-")})
    (pid,) = started()
    assert (len([*result.samples()]), is_alive(pid), Path(f"{pid}.stopped").read_text()) == (
        21,
        False,
        "",
    )
    assert tuple(text.strip() for text in capfd.readouterr()) == ("", "a line of the program's own")


def test_one_program_serves_many_runs_and_a_failed_one_is_replaced():
    with keep_programs():
        with pytest.raises(RigError, match="died unexpectedly"):
            run(program("dies-once"))
        results = [run(program("dies-once")) for _ in range(3)]
        assert sorted(map(is_alive, started())) == [False, True]
    assert len({result["trace_sha256"] for result in results}) == 1
    assert not any(map(is_alive, started()))


def test_a_run_that_ends_with_the_block_killed_does_not_corrupt_the_next():
    steps = [{"at_s": 0, "inject": "block.kill", "with": {"block": "bs_port"}}]
    options = Options(launch={"bs_port": program("idles")})
    with keep_programs():
        run_scenario(scenario_from(SHORT | {"steps": steps}), options)
        assert run_scenario(scenario_from(SHORT), options)["duration_s"] == 2
    assert len(started()) == 2


@pytest.mark.parametrize(
    ("command", "limits", "cause"),
    [
        (program("dies"), {}, r"died unexpectedly \(exit status 7\)$"),
        (program("hangs"), {"watchdog_s": 3}, "hung: no answer within 3 s$"),
        (program("never-joins"), {"start_s": 2}, "did not join at tcp://127.0.0.1:.* within 2 s$"),
        (program("idles", name="pu"), {}, "ended before it joined .* 'pu' is not awaited$"),
        (f"{PYTHON} -c pass", {}, r"ended before it joined \(exit status 0\).* lacks {endpoint}"),
        ("./absent {endpoint}", {}, "could not start as './absent {endpoint}'"),
    ],
    ids=["dies", "hangs", "never-joins", "wrong-name", "no-endpoint", "absent"],
)
def test_a_failure_is_named_and_leaves_no_process(command, limits, cause):
    with pytest.raises(RigError, match=f"^block bs_port {cause}"):
        run(command, **limits)
    assert all_gone()


def test_a_rig_that_is_killed_takes_the_program_and_its_children_along(launch):
    rig = launch.run(
        "--mode", "inprocess", "--no-watchdog", "--launch", f"bs_port={program('hangs')}"
    )
    until((launch.folder / "stuck").exists)
    assert list(map(is_alive, started())) == [True, True]
    rig.process.kill()
    assert all_gone()


def test_each_worker_starts_one_program(launch):
    for number in range(8):
        (launch.folder / f"{number}.yaml").write_text(json.dumps(SHORT))
    flags = ("--mode", "inprocess", "--no-report", "--jobs", 2)
    launch("run", ".", *flags, "--launch", f"bs_port={program('idles')}").ends(1, "8 failed")
    assert 1 <= len(started()) == len(list(Path().glob("*.stopped"))) <= 2
    assert all_gone()


def test_an_external_block_serves_all_of_verify_and_is_then_stopped(launch):
    flags = ("--external", "bs_dps", "--listen", ANY_PORT, "--no-report", "--jobs", 2)
    verify = launch("verify", "--only", "01-01,01-11,01-12,01-13", *flags)
    block = launch("block", "bs_dps", "--connect", verify.endpoint)
    assert verify.ends(0, "PASS").output.count("has joined") == 1
    block.ends(0)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"launch": ["bs_dps"]}, "write BLOCK=COMMAND"),
        ({"launch": ["bs_dsp=x"]}, "did you mean 'bs_dps'"),
        ({"launch": ["bk=x", "БК=y"]}, "bk is given twice"),
        ({"launch": ["bk=absent-program {endpoint}"]}, "there is no program 'absent-program'"),
        ({"launch": ["bk=./notes.txt"]}, "is not a program that can be run"),
        ({"launch": ['bk="open']}, "a quote is not closed"),
        ({"launch": {"bk": PYTHON}, "external": ["bk"]}, "both --launch and --external"),
        ({"launch": {"bk": PYTHON}, "only": "pu"}, "this command is about pu, not bk"),
        ({"board": "bs-dps-2014"}, "--board goes with --firmware"),
    ],
)
def test_a_wrong_argument_is_bad_input(keys, cause):
    Path("notes.txt").touch()
    with pytest.raises(InputError, match=cause):
        read_options(**keys)


def test_a_command_is_split_as_the_shell_would_but_not_expanded():
    assert split('"my block" --name="a b" $HOME #1') == ["my block", "--name=a b", "$HOME", "#1"]
    assert split(r"C:\bin\a.exe") == [r"C:\bin\a.exe" if WINDOWS else "C:bina.exe"]

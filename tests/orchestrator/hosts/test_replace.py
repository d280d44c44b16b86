"""A user's Python class in the place of a block."""

from contextlib import closing

import pytest

import sautk
from bus.block import Inbox, Setup
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.arguments import read_replacements
from orchestrator.hosts.choice import make_host
from orchestrator.hosts.spawned.probe import require_loadable
from orchestrator.options import MODES, Options
from tests.orchestrator.hosts import rogues
from tests.orchestrator.hosts.running import TRIP
from tests.support import ROOT, play

MEMORY = {"eeprom": b"", "stored_faults": bytes(4)}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("cls", "cause"),
    [
        (rogues.SendsNineBytes, "broke the protocol: can: .* 0x123: expected at most 8 bytes"),
        (rogues.DrivesAnObject, "broke the protocol: levels: only plain values can be sent"),
        (rogues.ReturnsNothing, "broke the protocol: wake returned NoneType, not an Outbox"),
        (rogues.WritesTooMuch, "broke the protocol: its message is too large"),
        (rogues.CallsExit, "crashed: SystemExit"),
        (rogues.CannotBeMade, "crashed: OSError: no such port"),
    ],
)
def test_a_wrong_answer_is_a_named_error(mode, cls, cause):
    replace = {"bs_dps": rogues.named(cls)}
    with closing(make_host(Options(mode, replace))) as host:
        host.launch(replace)
        with pytest.raises(RigError, match=f"^block bs_dps {cause}"):
            host.power_on(Setup("bs_dps", 1, (1,), 0, 1, MEMORY))
            host.wake([("bs_dps", Inbox(rogues.AT_NS, {"dps_reset": False}))])


def test_the_example_gives_one_trace_in_both_modes_and_it_is_its_own(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples" / "python")
    results = [sautk.run(TRIP, mode=mode, replace={"bs_dps": "my_dps:MyDps"}) for mode in MODES]
    assert all(result.passed for result in results)
    assert results[0].trace_sha256 == results[1].trace_sha256
    assert results[0].trace_sha256 != sautk.run(TRIP, mode="inprocess").trace_sha256


def test_validation_changes_nothing_in_a_valid_blocks_trace():
    ours = play(12, *TRIP["steps"])
    validated = play(12, *TRIP["steps"], replace={"bs_dps": rogues.named(rogues.CorruptsItsInbox)})
    assert validated.result["trace_sha256"] == ours.result["trace_sha256"]


def test_a_blocks_own_event_reaches_the_timeline(launch):
    replace = f"БС-ДПС={rogues.named(rogues.TakesNotes)}"
    launch.run("--mode", "inprocess", "--replace", replace).ends(0, "text привет, counts 1+2")


def test_a_replacement_for_a_block_that_is_not_fitted_is_unused():
    assert play(1, replace={"pu_2": rogues.named(rogues.CannotBeMade)}).result["error"] is None


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("", "has no attribute 'Mine'"),
        ("class Mine: pass", "mine:Mine is not a subclass of sautk.Block"),
        ("import absent_thing", r"No module named 'absent_thing' \(mine.py, line 1\)"),
        ("def (", r"SyntaxError: .*mine.py, line 1"),
        ("import os; os._exit(0)", r"importing it ends the process \(exit status 0\)"),
    ],
)
def test_a_class_that_does_not_load_is_bad_input(tmp_path, monkeypatch, source, cause):
    (tmp_path / "mine.py").write_text(source, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=f"^--replace bs_dps=mine:Mine: .*{cause}"):
        read_replacements(["bs_dps=mine:Mine"])


def test_an_import_that_hangs_is_given_up(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("import time; time.sleep(1000)", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(RigError, match=r"block bs_dps did not start .* importing mine:Mine hangs"):
        require_loadable("bs_dps", "mine:Mine", limit_s=0.5)


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        (["bs_dps"], "write BLOCK=module:Class"),
        (["bs_dps=mine.py:Mine"], "write BLOCK=module:Class"),
        (["bs_dsp=mine:Mine"], "did you mean 'bs_dps'"),
        (["bs_dps=a:A", "BS-DPS=b:B"], "replaced twice"),
        ([f"bs_dps={rogues.named(rogues.NotABlock)}"], "not a subclass"),
    ],
)
def test_a_wrong_argument_is_bad_input(pairs, cause):
    with pytest.raises(InputError, match=cause):
        read_replacements(pairs)


def test_a_missing_module_exits_2_before_a_folder_is_made(launch):
    run = launch.run("--replace", "bs_dps=absent:Mine").ends(2, "No module named 'absent'")
    assert not run.folder.exists()


@pytest.mark.parametrize(
    ("module", "name", "hider"),
    [
        ("code", "Mine", "Python's own module 'code'"),
        ("blocks.mine", "Mine", "sautk's own package 'blocks'"),
        ("blocks.bk", "Bk", "sautk's own package 'blocks'"),
        ("rich", "Mine", "the installed module 'rich'"),
    ],
)
def test_a_hidden_module_is_named_even_if_the_other_has_such_a_class(launch, module, name, hider):
    path = launch.folder.joinpath(*module.split(".")).with_suffix(".py")
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"import sautk\nclass {name}(sautk.Block): pass\n", encoding="utf-8")
    launch.run("--replace", f"bk={module}:{name}").ends(2, f"{path.name} is hidden by {hider}")


def test_a_class_is_tried_where_no_file_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("import sautk\nclass Mine(sautk.Block): pass", "utf-8")
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
        assert read_replacements(["bk=mine:Mine"]) == {"bk": "mine:Mine"}


@pytest.mark.parametrize("mode", MODES)
def test_a_blocks_prints_go_to_standard_error(capfd, mode):
    play(3, replace={"bs_dps": rogues.named(rogues.Prints)}, mode=mode)
    print("a result")
    assert [text.split() for text in capfd.readouterr()] == [["a", "result"], ["debugging"]]

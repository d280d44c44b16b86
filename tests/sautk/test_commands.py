"""The command line and the Python API, as a user meets them."""

import csv
import json
import subprocess
import sys

import jsonschema
import pytest
from ruamel.yaml import YAML

import sautk as package
from bus.compiled import BUILD
from orchestrator.faults import FAULTS
from orchestrator.files.bundled import bundled
from tests.support import SAUTK, sautk

QUICK = ("--mode", "inprocess", "--no-report")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "мой прогон"
    return folder, sautk("run", "one-dps-failed", "--out", folder)


def result_of(folder):
    return json.loads((folder / "result.json").read_bytes())


def test_the_demo_runs_as_nine_processes_and_tells_its_story(demo):
    folder, done = demo
    result = result_of(folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert "01-11 appears" in done.stdout
    assert len(done.stdout.splitlines()) < 40
    assert (result["format"], result["verdict"], result["diagnostics"]) == (1, "pass", ["01-11"])
    assert len({block["pid"] for block in result["blocks"].values()}) == 9


def test_samples_come_every_tenth_of_a_second_with_blanks_empty(demo):
    with (demo[0] / "samples.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["t_s"] for row in rows] == [f"{n / 10:.1f}" for n in range(1201)]
    assert (rows[0]["aspect"], rows[-1]["aspect"], rows[-1]["epk_powered"]) == ("", "green", "1")


def test_log_lines_carry_block_and_virtual_time(demo):
    lines = [json.loads(line) for line in (demo[0] / "log.jsonl").read_bytes().splitlines()]
    (code,) = (line for line in lines if line["event"] == "diagnostic")
    assert (code["block"], 70 < code["t_s"] < 75) == ("bs_sn", True)


def test_the_folder_alone_replays_the_run_in_one_process(demo, tmp_path):
    assert sautk("run", demo[0], "--out", tmp_path, *QUICK).returncode == 0
    for name in ("trace.bin", "samples.csv", "events.jsonl", "cassette.bin"):
        assert (tmp_path / name).read_bytes() == (demo[0] / name).read_bytes()
    assert result_of(tmp_path)["trace_sha256"] == result_of(demo[0])["trace_sha256"]


def test_the_cassette_holds_motion_signals_codes_and_position(demo, tmp_path):
    whole = sautk("cassette", demo[0] / "cassette.bin", "--json")
    records = [json.loads(line) for line in whole.stdout.splitlines()]
    assert {"motion", "signal", "diagnostic", "position"} <= {record["kind"] for record in records}
    assert "01-11" in sautk("cassette", demo[0] / "bs_sn_memory.bin").stdout
    (tmp_path / "torn.bin").write_bytes((demo[0] / "cassette.bin").read_bytes()[:-3])
    torn = sautk("cassette", tmp_path / "torn.bin", "--json")
    assert torn.stdout.splitlines() == whole.stdout.splitlines()[:-1]
    assert (whole.stderr, "torn" in torn.stderr) == ("", True)


def test_a_failed_expectation_exits_1_even_into_a_closed_pipe(tmp_path):
    (tmp_path / "s.yaml").write_text("duration_s: 2\nexpect: [{diagnostic: 01-11}]")
    command = [*SAUTK, "run", "s.yaml", *QUICK]
    with subprocess.Popen(command, cwd=tmp_path, stdout=-1, stderr=-1) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 1)


def test_a_wrong_scenario_exits_2_and_makes_no_folder(tmp_path):
    (tmp_path / "s.yaml").write_text("duration_s: 2\nsteps: [{at_s: 1, inject: dps.deed}]")
    done = sautk("run", "s.yaml", cwd=tmp_path)
    assert (done.returncode, "s.yaml:2" in done.stderr) == (2, True)
    assert "one-dps-failed" in sautk("run", "one-dps-faild", cwd=tmp_path).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.yaml"]


def test_out_reuses_only_our_own_runs_and_spares_other_files_in_them(tmp_path):
    scenario, theirs, ours = "start-under-red-yellow", tmp_path / "theirs", tmp_path / "ours"
    theirs.mkdir()
    (theirs / "result.json").write_text("{}")
    for refused in (theirs, theirs / "result.json", theirs / "result.json" / "below"):
        assert sautk("run", scenario, "--out", refused, *QUICK).returncode == 2
    assert [path.read_text() for path in theirs.iterdir()] == ["{}"]
    package.run(scenario, mode="inprocess", out=ours)
    (ours / "notes.txt").write_text("mine")
    assert (
        package.run(scenario, mode="inprocess", out=ours, seed=5).seed
        == result_of(ours)["seed"]
        == 5
    )
    assert (ours / "notes.txt").read_text() == "mine"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a file size limit")
def test_a_full_disk_gives_a_plain_error_and_leaves_the_record_readable(tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    command = [*SAUTK, "run", "one-dps-failed", "--out", tmp_path, *QUICK]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=limit, check=False)
    assert (done.returncode, done.stderr.count("\n"), "cannot write" in done.stderr) == (3, 1, True)
    assert "cannot write" in result_of(tmp_path)["error"]
    exported = sautk("export", tmp_path, "--to", tmp_path / "frames.jsonl")
    assert (exported.returncode, "damaged" in exported.stderr) == (0, False)
    assert (tmp_path / "samples.csv").read_bytes().endswith(b"\n")


def test_a_shadowing_module_is_named(tmp_path):
    (tmp_path / "bus.py").write_text("")
    done = sautk("run", "one-dps-failed", cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)})
    assert (done.returncode, "bus.py shadows" in done.stderr) == (3, True)
    assert sautk("run", "start-under-red-yellow", "--no-report", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("spelling", ["01-11", "1-11", "01.11", "0111"])
def test_explain_gives_both_languages_the_cause_and_the_command(spelling):
    text = sautk("explain", spelling).stdout
    assert all(
        word in text for word in ("sensor 1", "первого ДПС", "dps.channel_open", "--only 01-11")
    )


@pytest.mark.parametrize("encoding", ["ascii", "cp1251"])
def test_output_survives_a_narrow_console(encoding):
    for arguments in (["explain", "01-11"], ["verify", "--help"], ["list", "routes"]):
        done = sautk(*arguments, env={"PYTHONIOENCODING": encoding})
        assert (done.returncode, bool(done.stdout), "???" in done.stdout) == (0, True, False)


@pytest.mark.parametrize(
    ("subject", "count"),
    [("codes", 118), ("faults", len(FAULTS)), ("scenarios", len(bundled("scenario")))],
)
def test_lists_are_complete(subject, count):
    assert len(sautk("list", subject).stdout.splitlines()) == count


def test_version():
    assert sautk("--version").stdout == f"sautk {package.__version__} ({BUILD})\n"


@pytest.mark.parametrize("kind", ["scenario", "route", "campaign"])
def test_the_schema_accepts_the_bundled_files_and_refuses_an_unknown_key(kind):
    validator = jsonschema.Draft202012Validator(json.loads(sautk("schema", kind).stdout))
    validator.check_schema(validator.schema)
    files = [YAML(typ="safe").load(p) for p in bundled(kind).values() if p.suffix == ".yaml"]
    assert [error.message for data in files for error in validator.iter_errors(data)] == []
    assert not validator.is_valid(files[0] | {"nonsense": 1})


def test_compare_shows_how_one_trip_ends_under_each_system(tmp_path):
    done = sautk(
        "compare", "approach-to-red", "--profiles", "saut_k,alsn", "КЛУБ", "--out", tmp_path
    )
    rows = {
        row["profile"]: row for row in json.loads((tmp_path / "compare.json").read_bytes())["rows"]
    }
    assert (done.returncode, (tmp_path / "report.html").exists()) == (0, True)
    ends = [(r["overrun_m"] > 0, r["service_brakings"] > 0, r["epk_drops"]) for r in rows.values()]
    assert ends == [(False, True, 0), (True, False, 1), (False, False, 1)]


def test_the_api_runs_a_mapping_and_raises_for_a_wrong_one():
    result = package.run({"duration_s": 8}, mode="inprocess")
    assert (result.passed, result.folder, result.diagnostics) == (True, None, [])
    assert list(result.samples())[-1]["aspect"] == "green"
    assert [event["code"] for event in result.events()] == [16]
    with pytest.raises(package.InputError, match="did you mean 'duration_s'"):
        package.run({"duration": 8})


def test_real_time_gives_the_same_trace_and_reports_its_lateness(tmp_path):
    (tmp_path / "s.yaml").write_text("duration_s: 1")
    assert sautk("run", "s.yaml", "--realtime", "--out", "r", *QUICK, cwd=tmp_path).returncode == 0
    result = result_of(tmp_path / "r")
    assert result["trace_sha256"] == package.run({"duration_s": 1}, mode="inprocess").trace_sha256
    assert result["realtime"]["worst_lateness_s"] >= 0

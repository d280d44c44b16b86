import json
import shutil

import pytest

from orchestrator.errors import InputError
from orchestrator.recording.folder import claim
from sautk._report import write_report
from tests.sautk.report.pages import reported_run, words
from tests.support import sautk

CRASHING = """
from blocks.dd_i import DdI

class Crashing(DdI):
    def work(self, inbox, out):
        if inbox.now_ns > 5_000_000_000:
            raise RuntimeError("<b>out of order</b>")
        super().work(inbox, out)
"""


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return reported_run(tmp_path_factory.mktemp("sound"), duration_s=8)


@pytest.fixture
def folder(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "copy")


def test_a_moved_folder_gives_the_same_page_again(sound, folder):
    (folder / "report.html").unlink()
    done = sautk("report", folder)
    assert (done.returncode, done.stdout.strip()) == (0, str(folder / "report.html"))
    assert (folder / "report.html").read_bytes() == (sound / "report.html").read_bytes()


def test_a_run_that_ended_with_a_rig_error_is_reported_up_to_it(show, tmp_path):
    (tmp_path / "mine.py").write_text(CRASHING, encoding="utf-8")
    flags = "--mode", "inprocess", "--replace", "dd_i=mine:Crashing", "--out", "out"
    assert sautk("run", "one-dps-failed", *flags, cwd=tmp_path).returncode == 3
    assert sautk("report", "out", cwd=tmp_path).returncode == 0
    page = show(tmp_path / "out")
    assert page.inner_text("#verdict") == "ERROR"
    assert "<b>out of order</b>" in page.inner_text("header")
    assert "Green ahead" in page.inner_text("#timeline")


def test_a_killed_run_has_no_verdict_and_its_damage_is_named(show, folder):
    (folder / "result.json").unlink()
    for name in ("samples.csv", "trace.bin"):
        (folder / name).write_bytes((folder / name).read_bytes()[:-30])
    with (folder / "events.jsonl").open("ab") as file:
        file.write(b'[]\n{"t_s": 7')
    write_report(folder)
    page = show(folder)
    assert page.inner_text("#verdict") == "INCOMPLETE"
    named = {note.partition(":")[0] for note in page.locator("#notes li").all_inner_texts()}
    assert named == {"samples.csv", "trace.bin", "events.jsonl"}
    assert "Green ahead" in page.inner_text("#timeline")


@pytest.mark.parametrize("time", ["nan", "1e12", "-1"])
def test_a_sample_at_no_possible_time_is_skipped(folder, time):
    samples = folder / "samples.csv"
    samples.write_text(samples.read_text().replace("\n2.0,", f"\n{time},"))
    write_report(folder)
    assert b"samples.csv:22: a damaged row" in (folder / "report.html").read_bytes()


def test_a_folder_with_nothing_recorded_still_gives_a_page(show, tmp_path):
    write_report(claim(tmp_path, "run", "run"))
    assert "samples.csv: no such file" in words(show(tmp_path).locator("#notes"))


def test_a_foreign_folder_is_refused_and_left_alone(tmp_path):
    with pytest.raises(InputError, match="not the output folder of sautk"):
        write_report(tmp_path)
    with pytest.raises(InputError, match="no such folder"):
        write_report(tmp_path / "absent")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("result", "cause"),
    [({"format": 2}, "newer sautk"), ({"format": 1, "checks": 5}, "not as sautk writes them")],
)
def test_a_result_that_cannot_be_read_is_bad_input_and_the_old_page_stays(folder, result, cause):
    before = (folder / "report.html").read_bytes()
    (folder / "result.json").write_text(json.dumps(result), encoding="utf-8")
    done = sautk("report", folder)
    assert done.returncode == 2 and cause in done.stderr
    assert (folder / "report.html").read_bytes() == before

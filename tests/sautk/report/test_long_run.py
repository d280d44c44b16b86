import json
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.recording.batch import HEADER, Sample
from orchestrator.recording.trace import CanFrame
from sautk._report import frames, write_report
from sautk._report.series import Curve
from sautk._report.timeline import Entry
from tests.sautk.report.pages import reading, reported_run, words

TICKS = 360_000
PEAK_TICK = 200_003
EVENTS = 30_000


@pytest.fixture(scope="module")
def ten_hours(tmp_path_factory):
    """Noise, which compresses worst, with one peak and one drop of the EPK a single sample long."""
    folder = reported_run(tmp_path_factory.mktemp("long"), duration_s=1)
    noise = Random(1).random
    rest = ",0" * (len(Sample._fields) - Sample._fields.index("test_stand"))
    with (folder / "samples.csv").open("w", encoding="utf-8") as file:
        file.write(HEADER)
        for tick in range(TICKS + 1):
            kmh, mpa = 131.25 if tick == PEAK_TICK else 40 + 30 * noise(), noise()
            file.write(
                f"{tick / 10},{tick * 1.5},{kmh:.2f},{kmh:.0f},80,{tick % 2000},green,green,0,0,"
                f"{tick != PEAK_TICK:d},0,{mpa:.3f},{1 - mpa:.3f},{mpa / 2:.3f},{mpa**2:.3f},1,"
                f"green,saut{rest}\n"
            )
    events = ({"t_s": n * 1.2, "kind": "generator", "section": n} for n in range(EVENTS))
    (folder / "events.jsonl").write_text("".join(json.dumps(e) + "\n" for e in events))
    write_report(folder)
    return folder


def test_ten_hours_stay_under_10_mb_with_every_event_and_peak(show, ten_hours):
    assert (ten_hours / "report.html").stat().st_size < 10_000_000
    page = show(ten_hours)
    assert "131.2 km/h" in words(page.locator(".figures"))
    assert words(page.locator(".pager span")) == "30 001 to 30 002 of 30 002"
    page.get_by_role("button", name="Earlier").click()
    assert "section 29798" in page.locator("#timeline li").first.inner_text()
    assert page.locator("path.band.dropped").count() == 1
    page.get_by_label("Find in the timeline").fill("EPK drops")
    page.locator("#timeline li").click()
    page.get_by_role("button", name="Show on the tape").click()
    assert reading(page, "Time") == PEAK_TICK / 10
    assert reading(page, "True speed") == pytest.approx(131.25, abs=0.06)


@given(st.lists(st.none() | st.integers(-200, 200), min_size=1, max_size=200), st.integers(1, 40))
def test_thinning_keeps_the_ends_and_extremes_of_every_stretch(values, stretch):
    curve = Curve(1, stretch)
    curve.extend(range(len(values)), values)
    kept = dict(zip(curve.ticks, (values[tick] for tick in curve.ticks), strict=True))
    assert list(curve.points()) == [(t / 10, v) for t, v in kept.items() if v is not None]
    held = [kept[max(t for t in kept if t <= tick)] for tick in range(len(values))]
    for start in range(0, len(values), stretch):
        true, shown = (set(each[start : start + stretch]) for each in (values, held))
        known = true - {None}
        assert {min(known, default=None), max(known, default=None), *(true & {None})} <= shown
    assert len(kept) <= 6 * (len(values) // stretch + 1)


def test_with_many_events_the_frames_at_a_fault_are_the_last_to_go():
    entries = [Entry(t_s, "voice", "") for t_s in range(1, 30_000)]
    excerpts = frames.Excerpts([*entries, Entry(30_000, "fault", "")])
    excerpts.offer([CanFrame(t_s * 10**9, 1, b"", 47) for t_s in (5, 30_000)])
    assert list(excerpts.data()["t_us"]) == [30_000 * 10**6]


def test_frames_beyond_the_bound_are_said_to_be_missing(show, tmp_path, monkeypatch):
    monkeypatch.setattr(frames, "MAX_FRAMES", 100)
    page = show(reported_run(tmp_path, duration_s=8))
    page.locator("#timeline li").last.click()
    assert "sautk export" in page.inner_text("#frames .hint")

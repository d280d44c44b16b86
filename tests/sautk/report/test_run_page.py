import json

import pytest

from orchestrator.recording.reader import RunFolder
from orchestrator.recording.trace import CanFrame, LineFrame
from tests.browser import PHONE
from tests.sautk.report.pages import (
    MARKUP,
    axis,
    figure,
    fits_the_screen,
    lane_box,
    reading,
    reported_run,
    words,
)
from tests.support import sautk

NAME, STATION, SIGNAL = (f"{what} {MARKUP}" for what in ("Поезд", "Озёрная", "Н1"))


@pytest.fixture(scope="module")
def trip(tmp_path_factory):
    """A sensor fails, then the line to BS-DPS is cut, and the train is stopped."""
    return reported_run(
        tmp_path_factory.mktemp("trip"),
        name=NAME,
        duration_s=80,
        route={
            "name": MARKUP,
            "sections": [
                {"length_m": 300, "signal": "red", "name": "1"},
                {"length_m": 2500, "station": STATION, "name": SIGNAL, "signal": "green"},
            ],
            "limits": [{"from_m": 400, "to_m": 600, "speed_kmh": 70}],
        },
        steps=[
            {"at_s": 1, "signal": "green", "section": 1},
            {"at_s": 10, "traction": True},
            {"at_s": 11, "speed_kmh": 60, "over_s": 14},
            {"at_s": 30, "inject": "dps.dead", "with": {"sensor": 1}, "for_s": 10},
            {"at_s": 45, "signal": "red", "section": 1},
            {"at_s": 58, "speed_kmh": "free"},
            {"at_s": 60, "inject": "rs485.link_lost", "with": {"block": "bs_dps"}},
        ],
        expect=[{"diagnostic": "01-11"}, {"sample": "true_speed_kmh", "max": 50}],
    )


def test_the_verdict_comes_first_and_needs_no_script(show, trip):
    page = show(trip, java_script_enabled=False)
    assert words(page.locator("body")).startswith(f"FAIL {NAME} 1 of")
    checks = json.loads((trip / "result.json").read_bytes())["checks"]
    rows = [words(row) for row in page.locator("#checks tbody tr").all()]
    assert rows[0].startswith("fail true_speed_kmh is at most 50")
    assert all(any(c["name"] in r and c["evidence"] in r for r in rows) for c in checks)


def test_markup_in_names_stays_text(show, trip):
    page = show(trip)
    assert page.title() == f"FAIL · {NAME}"
    assert STATION in page.locator('[data-lane="Signals"] text').all_text_contents()
    assert MARKUP in page.inner_text("#setup")
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 2


def test_a_signal_is_drawn_as_it_stood_when_the_train_passed(show, trip):
    signals = show(trip).locator("[data-signal] > title").all_text_contents()
    assert signals == ["Signal 1 at 300\xa0m: green"]


def test_the_cursor_reads_the_samples_over_time_and_over_distance(show, trip):
    page, samples = show(trip), list(RunFolder(trip).samples())
    for name, unit in (("Time", "s"), ("Distance", "m")):
        page.get_by_role("button", name=name, exact=True).click()
        assert page.text_content("#tape .unit") == unit
        left, right, y = lane_box(page, "km/h")
        page.mouse.move(left + (right - left) / 4, y)
        sample = samples[round(reading(page, "Time") * 10)]
        if unit == "s":
            assert sample.t_s == pytest.approx(20, abs=0.2)
        else:
            assert sample.position_m == pytest.approx(samples[-1].position_m / 4, rel=0.04)
        assert reading(page, "True speed") == pytest.approx(sample.true_speed_kmh, abs=0.06)
        assert reading(page, "Measured") == sample.speed_kmh
        assert reading(page, "Permitted") == sample.permitted_kmh
        assert reading(page, "Brake pipe") == sample.brake_pipe_mpa


def test_the_tape_zooms_by_drag_button_and_key(show, trip):
    page = show(trip)
    page.get_by_role("button", name="Time", exact=True).click()
    left, right, y = lane_box(page, "km/h")
    page.mouse.move(left + (right - left) * 19.5 / 80, y)
    page.mouse.down()
    page.mouse.move(left + (right - left) * 30.5 / 80, y, steps=3)
    page.mouse.up()
    assert axis(page) == list(range(20, 31))
    page.locator("#tape").get_by_role("button", name="Whole run").click()
    assert axis(page)[-1] == 80
    page.locator("#tape .plot").press("+")
    assert axis(page)[-1] - axis(page)[0] <= 40
    before_s = reading(page, "Time")
    page.keyboard.press("ArrowRight")
    assert reading(page, "Time") == pytest.approx(before_s + 0.4, abs=0.11)


def test_each_fault_leads_to_its_code_and_its_reaction(show, trip):
    page = show(trip)
    sensor, link = (words(chain) for chain in page.locator(".chain").all())
    assert "dps.dead" in sensor and "01-11 appears" in sensor and "No brake followed" in sensor
    assert "01-11 stays until the sensor has worked for 64 s" in sensor
    assert "01-01 appears" in link and "EPK drops" in link and "01-11" not in link
    page.locator(".chain p", has_text="01-01 appears").get_by_role("button").click()
    assert "01-01 appears" in page.inner_text("#timeline [aria-current=true]")
    assert 61 <= reading(page, "Time") <= 63
    assert page.locator("path.band.dropped").count() == 1


def test_a_click_on_a_mark_shows_the_frames_around_its_event(show, trip):
    page = show(trip)
    page.locator('[data-lane="Faults"] .mark path').last.click()
    assert words(page.locator("#frames .about")).startswith("60.0 s: rs485.link_lost")
    frames = [f for f in RunFolder(trip).frames() if 59.5e9 <= f.time_ns < 60.5e9]
    rows = page.locator("#frames tbody tr:not(.instant)")
    assert rows.count() == len(frames)
    speeds = rows.filter(has_text="DPS_SPEED").all_inner_texts()
    assert "speed_kmh" in speeds[0] and "no reply" in speeds[-1]
    page.locator("#frames").get_by_label("RS-485", exact=True).uncheck()
    page.get_by_label("Raw").check()
    payloads = [frame.data.hex(" ") for frame in frames if isinstance(frame, CanFrame)]
    assert rows.locator("code").all_inner_texts() == payloads


def test_the_timeline_is_filtered_by_kind_and_by_text(show, trip):
    page = show(trip)
    rows = page.locator("#timeline li")
    page.get_by_label("Find in the timeline").fill("DPS.DEAD")
    assert [figure(text) for text in rows.all_inner_texts()] == [30, 30.1, 40]
    rows.last.click()
    assert "lifted" in page.inner_text("#frames .about")
    page.locator("#timeline").get_by_label("Faults").uncheck()
    assert rows.count() == 0


def test_bus_load_and_errors_agree_with_the_trace(show, trip):
    frames = list(RunFolder(trip).frames())
    line = [frame.chars for frame in frames if isinstance(frame, LineFrame)]
    can_bits = sum(frame.bits for frame in frames if isinstance(frame, CanFrame))
    rows = show(trip).locator("#buses > table tbody tr")
    rs485, can = (row.locator("td").all_inner_texts() for row in rows.all())
    assert figure(rs485[1]) == len(line)
    assert figure(rs485[2]) == pytest.approx(sum(map(len, line)) * 11 / 115_200 / 0.8, abs=0.06)
    assert figure(can[2]) == pytest.approx(can_bits / 100_000 / 0.8, abs=0.06)
    assert rs485[4] == f"0 corrupted, {sum(len(chars) <= 4 for chars in line)} unanswered"


def test_it_fits_a_phone_and_answers_a_tap(show, trip):
    page = show(trip, PHONE, has_touch=True)
    assert fits_the_screen(page)
    page.locator('[data-lane="Codes"] .mark path').first.tap()
    assert "01-11 appears" in page.inner_text("#tape .picked")


def test_saut_cm_marks_the_tape_three_times_for_os_with_k20(show, tmp_path):
    steps = [
        {"at_s": 0, "code": "red_yellow"},
        {"at_s": 10, "traction": True},
        {"at_s": 11, "speed_kmh": 10, "over_s": 3},
        {"at_s": 16, "press": ["os", "k20"]},
    ]
    reported_run(tmp_path, duration_s=20, locomotive={"profile": "saut_cm_485"}, steps=steps)
    mark = show(tmp_path).locator('[data-lane="Marks"] .mark').last
    assert mark.locator("text").text_content() == "К20"
    assert mark.locator("path").get_attribute("d").count("M") == 3


def test_the_sequence_diagram_shows_who_sent_what_changed(show, trip):
    page = show(trip)
    page.locator("#timeline li button", has_text="01-01").first.click()
    page.select_option("#sequence select", "2000")

    def rows(name):
        found = page.locator("#sequence .row", has=page.locator(f'[data-message="{name}"]')).all()
        return [(row.locator(".lanes").get_attribute("aria-label"), words(row)) for row in found]

    ((route, text),) = [row for row in rows("PORT_OUTPUTS") if "epk_contact" in row[1]]
    assert route == "RS-485: bs_sn → bs_port"
    assert text.endswith("PORT_OUTPUTS epk_contact 1 → 0")
    assert [route for route, text in rows("DPS_SPEED") if "no reply" in text] == [
        "RS-485: bs_dps → bs_sn"
    ]
    assert rows("IPD_DATE")[0][0] == "CAN: bs_sn → pm10, dksv_m, mpd_n"
    assert rows("MP_STATE") == []
    page.locator('#sequence [data-message="IPD_DATE"]').first.click()
    assert rows("IPD_DATE") == []


def test_a_delay_counts_from_the_moment_when_the_fault_took_effect(show, tmp_path):
    steps = [
        {"at_s": 5, "inject": "dps.dead", "with": {"sensor": 1}},
        {"at_s": 5, "inject": "wheel.slide"},
        {"at_s": 19, "traction": True},
        {"at_s": 20, "speed_kmh": 20, "over_s": 2},
    ]
    reported_run(tmp_path, duration_s=27, steps=steps)
    for language, takes_effect in (("en", "takes effect"), ("ru", "проявился")):
        assert sautk("report", tmp_path, "--lang", language).returncode == 0
        sensor, slide = show(tmp_path).locator(".chain").all()
        effect_s = figure(words(sensor.locator(".fault p", has_text=takes_effect)))
        code_s, delay_s = (
            figure(words(sensor.locator(f".code {tag}").first)) for tag in ("button", "small")
        )
        assert 19 <= effect_s < 20 and delay_s == pytest.approx(code_s - effect_s, abs=0.11)
        assert slide.locator(".code button").count() == 0

"""The page in Chromium, by real clicks and keys."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import sautk as api
from tests.browser import LAPTOP, PHONE, browser
from tests.orchestrator.links.ground.mqtt import PATIENCE_S, until
from tests.sautk.cab.running import cab

expect.set_options(timeout=PATIENCE_S * 1000)
LIT = re.compile("lit")
SPEECH = """
window.spoken = [];
window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text; } };
speechSynthesis.getVoices = () =>
  [{ lang: "en-US", localService: false }, { lang: "en-GB", localService: true }];
speechSynthesis.speak = (utterance) => spoken.push([utterance.text, utterance.lang]);
"""
"""A headless browser has no voices."""
SET_FONT = """([font, spacing]) => {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(`* { font-family: "${font}" !important; letter-spacing: ${spacing} }`);
  document.adoptedStyleSheets = [sheet];
}"""


@pytest.fixture(scope="module")
def chromium():
    with browser() as launched:
        yield launched


@contextmanager
def opened(chromium, running, viewport=LAPTOP, locale="en-GB"):
    """No page may raise an error, or ask anything of another address."""
    with chromium.new_context(viewport=viewport, locale=locale) as context:
        page, errors, asked = context.new_page(), [], set()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: asked.add(request.url.split("/")[2]))
        page.add_init_script(SPEECH)
        page.goto(running.url)
        expect(page.locator("#time")).not_to_be_empty()
        yield page
    assert (errors, asked) == ([], {f"127.0.0.1:{running.port}"})


def sent(page):
    """Waits, at the end of its block, until the server has taken a command."""
    return page.expect_response(lambda r: "/command" in r.url, timeout=PATIENCE_S * 1000)


def click(page, selector):
    with sent(page):
        page.click(selector)


def key(page, name):
    with sent(page):
        page.keyboard.press(name)


def test_a_trip_by_mouse_finds_a_fault_and_is_saved_as_a_scenario_that_replays(chromium, tmp_path):
    with cab(tmp_path) as running, opened(chromium, running) as page:
        running.advance(10)
        expect(page.locator("#cab-signal [data-lamp=green]")).to_have_class(LIT)
        expect(page.locator("#voice")).to_have_text("Green ahead")
        assert page.evaluate("spoken")[-1] == ["Green ahead", "en-GB"]
        click(page, "#assistant")
        click(page, "#traction-true")
        running.advance(4)
        click(page, "[data-fault='dps.dead'] button")
        click(page, "[data-keypad='1']")
        true_kmh = running.advance(25)["track"]["speed_kmh"]
        expect(page.locator("#codes")).to_have_text("01-11BS-DPS: speed sensor 1 is faulty")
        expect(page.locator("#time")).to_have_text("00:39.0")
        assert true_kmh > 10
        assert int(page.text_content("#speed-kmh")) == pytest.approx(true_kmh, abs=1.5)
        page.select_option("[data-fault='dps.dead'] select", "2")
        expect(page.locator("[data-fault='dps.dead'] button")).to_have_text("Inject")
        click(page, "#active button")
        click(page, "#brake-full")
        assert running.advance(8)["faults"] == []
        expect(page.locator("#brake_pipe_mpa")).to_have_text("0.35")
        with page.expect_download() as download:
            page.click("#save")
        download.value.save_as(tmp_path / "saved.yaml")
        running.interrupt()
        expect(page.locator("#notice")).to_contain_text("The run has ended")
    replayed = api.run(tmp_path / "saved.yaml", mode="inprocess")
    assert replayed.trace_sha256 == running.result["trace_sha256"]


def test_pm10_shows_only_what_it_received(chromium, tmp_path):
    steps = [{"at_s": 10, "speed_kmh": 30, "over_s": 5}]
    with cab(tmp_path, steps=steps) as running, opened(chromium, running) as page:
        running.advance(18)
        expect(page.locator("#speed-kmh")).to_have_text("30")
        click(page, "#wire-rs485-pm10")
        running.advance(3)
        expect(page.locator("#speed-kmh")).to_have_text("—")
        expect(page.locator("#aspect")).to_have_text("green")
        click(page, "#wire-can-pm10")
        running.advance(3)
        expect(page.locator("#aspect")).to_have_text("—")
        expect(page.locator("#brake_pipe_mpa")).to_have_text("—")
        expect(page.locator("#truth")).to_contain_text("30.0")
        expect(page.locator("#cab-signal [data-lamp=green]")).to_have_class(LIT)
        click(page, "#wire-rs485-pm10")
        running.advance(3)
        expect(page.locator("#speed-kmh")).to_have_text("30")
        page.click("#place-pm10")
        click(page, "[data-fault='block.power_off'] button")
        running.advance(1)
        expect(page.locator("#dark")).to_be_visible()
        page.click("#tab-monitor")
        page.fill("#filter", "display_state")
        expect(page.locator(".frame")).to_contain_text(["no reply"])
        page.fill("#filter", "ipd_state")
        expect(page.locator(".frame")).to_contain_text(["speed_kmh 30"])


def test_the_keyboard_holds_os_while_k20_is_pressed_and_works_the_clock(chromium, tmp_path):
    route = {"sections": [{"length_m": 400}, {"length_m": 1000}]}
    steps = [{"at_s": 12, "speed_kmh": 10, "over_s": 2}]
    with cab(tmp_path, route=route, steps=steps) as running, opened(chromium, running) as page:
        page.focus("#signal-1")
        key(page, "Enter")
        running.advance(45)
        expect(page.locator("#aspect")).to_have_text("red-yellow")
        key(page, "KeyK")
        running.advance(2)
        page.keyboard.down("KeyO")
        key(page, "KeyK")
        page.keyboard.up("KeyO")
        running.advance(2)
        key(page, "KeyN")
        expect(page.locator("#time")).to_have_text("00:49.1")
        key(page, "Equal")
        key(page, "KeyP")
        assert until(lambda: (s := running.get("/state"))["t_s"] > 49.3 and s)["speed"] == 2
        running.interrupt()
    events = api.run(running.out, mode="inprocess").events()
    presses = [(e["accepted"], "with_os" in e) for e in events if e.get("name") == "k20"]
    assert presses == [(False, False), (True, True)]


def test_a_phone_gets_russian_and_markup_in_names_stays_text(chromium, tmp_path):
    markup = "<img src=x onerror=alert(1)></script>"
    section = {"length_m": 1500, "station": markup, "name": markup}
    scenario = {
        "name": markup,
        "route": {"name": markup, "sections": [section] * 2},
        "locomotive": {"cabs": 2, "pm6": True},
        "steps": [{"at_s": 10, "speed_kmh": 20, "over_s": 2}],
    }
    with cab(tmp_path, **scenario) as running, opened(chromium, running, PHONE, "ru-RU") as page:
        running.advance(30)
        for selector in ("#name", "#place", "#signal", "#track"):
            expect(page.locator(selector)).to_contain_text(markup)
        assert page.locator("img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        expect(page.locator("#press-podtyag")).to_have_text("ПОДТЯГ")
        expect(page.locator("#place-dksv_m_2 text")).to_have_text("ДКСВ-М 2")
        page.click("#language")
        expect(page.locator("#place-dksv_m_2 text")).to_have_text("DKSV-M 2")


@pytest.mark.parametrize("locale", ["en-GB", "ru-RU"])
def test_it_fits_a_phone_whatever_the_font(chromium, tmp_path, locale):
    with cab(tmp_path) as running, opened(chromium, running, PHONE, locale) as page:
        running.advance(12)
        for font, spacing in [("DejaVu Sans", "0"), ("DejaVu Sans Mono", ".2em")]:
            page.evaluate(SET_FONT, [font, spacing])
            for tab in ("blocks", "monitor", "journal"):
                page.click(f"#tab-{tab}")
                assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_blok_shows_its_free_circuits_and_takes_a_command(chromium, tmp_path):
    route = {"block": "moving", "sections": [{"length_m": 500}] * 12, "train_ahead": {"at_m": 3200}}
    scenario = {"locomotive": {"profile": "blok"}, "route": route}
    with cab(tmp_path, **scenario) as running, opened(chromium, running) as page:
        assert running.advance(15)["pm10"]["details"]["free_circuits"] == 4
        expect(page.locator("#circuits .lit[data-lamp=yellow]")).to_have_count(4)
        expect(page.locator("#place-pu")).to_have_count(0)
        expect(page.locator("#press-k20")).to_be_disabled()
        for digit in "372":
            key(page, digit)
        running.advance(0.2)
        expect(page.locator("#typed")).to_have_text("К72")


def test_rb_answers_a_vigilance_check_and_the_assistant_can_do_it(chromium, tmp_path):
    moving = {"at_s": 9, "traction": True}, {"at_s": 10, "speed_kmh": 15, "over_s": 2}
    steps = [*moving, {"at_s": 14, "code": "none"}]
    with cab(tmp_path, driver="none", steps=steps) as running, opened(chromium, running) as page:
        running.advance(14)
        until(lambda: running.advance(1)["lamps"]["vigilance"])
        expect(page.locator("#press-rb")).to_have_class(re.compile("asked"))
        click(page, "#press-rb")
        assert not running.advance(2)["lamps"]["vigilance"]
        click(page, "#assistant")
        running.command(act={"code": "red_yellow"})
        journal = running.advance(20)["journal"]
        assert [entry["text"][0] for entry in journal].count("rb accepted") == 2

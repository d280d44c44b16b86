"""The page in Chromium, by real clicks and keys."""

import re
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect

import sautk as api
from tests.browser import LAPTOP, PHONE, browser
from tests.orchestrator.links.ground.mqtt import TIMEOUT_S, until
from tests.sautk.cab.running import cab

expect.set_options(timeout=TIMEOUT_S * 1000)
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
    return page.expect_response(lambda r: "/command" in r.url, timeout=TIMEOUT_S * 1000)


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


HIDDEN_CONTROLS = """() => [...document.querySelectorAll("header, #desk, #controls")]
  .flatMap((panel) => [...panel.querySelectorAll("button, select, a")].filter((control) => {
    control.scrollIntoView({ block: "center" });
    const [box, room] = [control, panel].map((each) => each.getBoundingClientRect());
    const shows = (x) => control.contains(document.elementFromPoint(x, box.top + box.height / 2));
    const whole = control.scrollWidth <= control.clientWidth + 1;
    return !(whole && box.right <= room.right && shows(box.left + 4) && shows(box.right - 4));
  }).map((control) => control.id || control.textContent))"""


@pytest.fixture(params=["en-GB", "ru-RU"])
def cab_in(request, chromium, tmp_path):
    """Gives the cab, its page, and a choice between an English and a Russian text."""
    with ExitStack() as stack:

        def start(**scenario):
            running = stack.enter_context(cab(tmp_path, **scenario))
            page = stack.enter_context(opened(chromium, running, locale=request.param))
            return running, page, lambda *texts: texts[request.param == "ru-RU"]

        yield start


def test_every_control_is_seen_and_the_keys_work_from_a_drop_down(cab_in):
    running, page, _ = cab_in()
    for font in ("Liberation Sans", "DejaVu Sans"):
        page.evaluate(SET_FONT, [font, "0"])
        for width in (360, 701, 900, 1100, 1101, 1150, 1200, 1366, 1700):
            page.set_viewport_size({"width": width, "height": 960 if width > 1400 else 700})
            assert page.evaluate(HIDDEN_CONTROLS) == [], (font, width)
            assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.focus("[data-fault='dps.dead'] select")
    key(page, "KeyW")
    key(page, "2")
    state = running.advance(0.5)
    assert (state["controls"]["traction"], state["pm10"]["details"]["window"]) == (
        True,
        "train_data",
    )
    expect(page.locator("[data-fault='dps.dead'] select")).to_have_value("1")


def test_it_says_why_saut_brakes_and_the_valve_stays_where_it_was_put(cab_in):
    steps = [
        {"at_s": 9, "traction": True},
        {"at_s": 10, "speed_kmh": 63, "over_s": 12},
        {"at_s": 26, "speed_kmh": 40, "over_s": 4},
    ]
    running, page, pick = cab_in(locomotive={"v_max_kmh": 60}, steps=steps)
    running.advance(25)
    why = pick(
        "SAUT brakes, traction cut: the speed reached 6[23] km/h, with 60 permitted",
        "торможение САУТ, тяга отключена: скорость достигла 6[23] км/ч при допустимой 60",
    )
    expect(page.locator("#why li")).to_have_text([re.compile(why)])
    expect(page.locator("#brake-release")).to_have_attribute("aria-pressed", "true")
    running.advance(15)
    expect(page.locator("#why li")).to_have_count(0)
    expect(page.locator("#voice")).to_contain_text(pick("Press Release", "Нажмите «Отпуск»"))
    click(page, "#brake-full")
    running.advance(8)
    expect(page.locator("#time")).to_have_text("00:48.0")
    expect(page.locator("#group-brake [aria-pressed=true]")).to_have_id("brake-full")
    page.click("#tab-journal")
    expect(page.locator("#journal [data-kind=reason]", has_text=re.compile(why))).to_have_count(1)


def test_a_sensor_fault_is_injected_once_and_says_why_it_hides_and_lingers(cab_in):
    running, page, pick = cab_in()
    row, tags = page.locator("[data-fault='dps.dead']"), page.locator("#active button")
    running.advance(9)
    click(page, "[data-fault='dps.dead'] button")
    expect(row.locator("button")).to_have_attribute("aria-pressed", "true")
    running.command(act={"inject": "dps.dead", "with": {"sensor": "1"}})
    row.locator("select").select_option("2")
    click(page, "[data-fault='dps.dead'] button")
    expect(tags).to_contain_text([pick("from the next step", "со следующего шага")] * 2)
    page.click("#place-pm10")
    page.click("#place-bs_dps")
    page.keyboard.press("KeyL")
    page.keyboard.press("KeyL")
    expect(row.locator("select")).to_have_value("2")
    running.advance(1)
    expect(tags).to_contain_text([pick(f"sensor {n}", f"датчик {n}") for n in (1, 2)])
    expect(page.locator("#notes")).to_contain_text(pick("until the train moves", "поезд стоит"))
    click(page, "#active button:last-child")
    running.command(act={"traction": True})
    running.command(act={"speed_kmh": 20, "over_s": 2})
    assert running.advance(6)["pm10"]["details"]["codes"] == ["01-11"]
    expect(page.locator("#notes")).to_be_hidden()
    click(page, "#active button")
    running.advance(1)
    expect(page.locator("#notes")).to_contain_text(pick("64 s in motion", "64 с в движении"))
    running.interrupt()
    assert [fault["with"]["sensor"] for fault in running.result["faults"]] == [1, 2]


def test_a_scrolled_list_keeps_its_place(cab_in):
    lost = ("bs_dps", "pu", "bk", "bs_port", "dd_i", "pm6")
    steps = [{"at_s": 9, "inject": "rs485.link_lost", "with": {"block": name}} for name in lost]
    running, page, _ = cab_in(locomotive={"pm6": True}, steps=[*steps, {"at_s": 10, "keys": "1"}])
    running.advance(13)
    page.click("#tab-journal")
    expect(page.locator("#codes li")).to_have_count(9)
    lines = page.locator("#codes li").last, page.locator("#journal li").last
    for line in lines:
        line.evaluate("line => line.parentNode.scrollTop = 30")
        assert line.evaluate("line => line.parentNode.scrollTop") > 0
    places = [pytest.approx(line.bounding_box()["y"], abs=1) for line in lines]
    running.command(act={"traction": True})
    running.advance(3)
    expect(page.locator("#time")).to_have_text("00:16.0")
    assert [line.bounding_box()["y"] for line in lines] == places

from contextlib import ExitStack

import pytest

from tests.browser import LAPTOP, browser


@pytest.fixture(scope="module")
def chromium():
    with browser() as launched:
        yield launched


@pytest.fixture
def show(chromium):
    """Opens a folder's report offline. No page may ask for anything, throw, or run users' text."""
    troubles = []

    def open_report(folder, viewport=LAPTOP, **options):
        context = chromium.new_context(viewport=viewport, offline=True, **options)
        page = stack.enter_context(context).new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", note)
        page.goto((folder / "report.html").as_uri())
        if page.locator(".plot").count() and options.get("java_script_enabled", True):
            page.wait_for_selector(".plot svg")
        return page

    def note(request):
        if not (request.is_navigation_request() and request.url.endswith("/report.html")):
            troubles.append(request.url)

    with ExitStack() as stack:
        yield open_report
    assert troubles == []

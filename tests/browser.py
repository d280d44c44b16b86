"""The system's Chromium, driven by Playwright, for the tests of the pages."""

import shutil
from contextlib import contextmanager

from tests.support import need

LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}


@contextmanager
def browser():
    """A launched headless Browser. It holds this thread's event loop until the block ends."""
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    need(path, "chromium")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path)
        try:
            yield launched
        finally:
            launched.close()

"""Making folders to report on, and reading a page as its user would."""

import re

from orchestrator.options import Options
from orchestrator.recording.folder import claim
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import run_scenario
from sautk._report import write_report

MARKUP = '"></script><!--<img src=x onerror=alert(1)>{{7*7}}&amp;'


def reported_run(folder, **scenario):
    run_scenario(scenario_from(scenario), Options("inprocess"), claim(folder, "run", "run"))
    write_report(folder)
    return folder


def words(locator):
    return " ".join(locator.inner_text().split())


def figure(text):
    return float(re.search(r"-?[\d.]+", re.sub(r"\s", "", text))[0])


def reading(page, title, plot="#tape"):
    return figure(page.inner_text(f'{plot} [data-reading="{title}"] b'))


def axis(page, plot="#tape"):
    return [figure(text) for text in page.locator(f"{plot} .axis text").all_text_contents()]


def lane_box(page, title, plot="#tape"):
    """Left, right and the middle of the height, on the screen."""
    page.locator(f"{plot} .plot").scroll_into_view_if_needed()
    return page.locator(f'{plot} [data-lane="{title}"]').evaluate(
        """lane => {
            const {left, top} = lane.ownerSVGElement.getBoundingClientRect();
            const [x, y, width, height] = ["x", "y", "width", "height"].map(
                name => +lane.getAttribute(name));
            return [left + x, left + x + width, top + y + height / 2];
        }"""
    )


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]

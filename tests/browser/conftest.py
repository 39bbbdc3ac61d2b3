from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.lab import Lab
from tests.servers import dashboard

PATIENCE_MS = 45_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    return chromium.launch(playwright)


@pytest.fixture(scope="session")
def hosted_url(tmp_path_factory):
    """The tests run against the stricter set-up: hosted, two workers, under a path prefix."""
    settings = {"ECGWEB_HOSTED": 1, "ECGWEB_PREFIX": "/lab"}
    with dashboard(tmp_path_factory.mktemp("hosted"), gunicorn=True, **settings) as server:
        yield f"{server.url}/lab"


@pytest.fixture
def visit(browser):
    """Gives a function that opens a new browser; any complaint from it fails the test."""
    labs = []
    with ExitStack() as stack:

        def open_browser(url, width=1366, height=768, **options):
            viewport = {"width": width, "height": height}
            context = stack.enter_context(browser.new_context(viewport=viewport, **options))
            context.set_default_timeout(PATIENCE_MS)
            labs.append(Lab(context.new_page(), url))
            return labs[-1]

        yield open_browser
    assert [complaint for lab in labs for complaint in lab.complaints] == []


@pytest.fixture(scope="session")
def kept_tab(browser, hosted_url):
    """A tab that has compiled Plotly once opens the page four times as fast."""
    page = browser.new_page()
    page.set_default_timeout(PATIENCE_MS)
    return Lab(page, hosted_url)


@pytest.fixture
def lab(kept_tab):
    page = kept_tab.page
    page.unroute_all()
    page.context.clear_cookies()
    page.set_viewport_size({"width": 1366, "height": 768})
    page.emulate_media(color_scheme="light")
    page.mouse.move(0, 0)
    kept_tab.complaints.clear()
    yield kept_tab
    assert kept_tab.complaints == []

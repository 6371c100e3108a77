"""A real browser."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def chromium():
    if found := next(
        filter(None, map(shutil.which, [os.getenv("GRAPHLINE_TEST_BROWSER", ""), *BROWSERS])), None
    ):
        return found
    give_up = pytest.fail if os.getenv("CI", "").lower() == "true" else pytest.skip
    return give_up("NOT TESTED IN A BROWSER. Install Chromium, or name it in GRAPHLINE_TEST_BROWSER.")


@pytest.fixture
def page(chromium):
    """Ask for it last: Playwright runs an event loop in this thread, which turns Prefect's calls async."""
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=OFFLINE) as browser,
    ):
        page = browser.new_page()
        page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        yield page

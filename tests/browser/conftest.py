"""A real Chromium on the service."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_PATIENCE_MS = 30_000


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        give_up(f"the browser tests need Chromium, and none of {', '.join(_NAMES)} is on PATH")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_FLAGS)


@pytest.fixture(scope="module")
def site(browser, request):
    """It asks for `browser` first, so that no service starts where the tests are skipped."""
    return request.getfixturevalue("service")


@pytest.fixture
def provoked():
    """The HTTP statuses that a test asks for. Chromium logs each such answer as a console error."""
    return set()


@pytest.fixture
def page(browser, site, provoked):
    """A new tab. The test fails if it logs an error or asks for anything outside the service."""
    context = browser.new_context(base_url=site.url, viewport={"width": 1280, "height": 800})
    context.set_default_timeout(_PATIENCE_MS)
    errors, outside = [], []

    def refuse(route):
        outside.append(route.request.url)
        route.abort()

    context.route(re.compile(f"^(?!{re.escape(site.url)}/)"), refuse)
    context.on("console", lambda message: message.type == "error" and errors.append(message.text))
    context.on("weberror", lambda error: errors.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert outside == []
    assert [error for error in errors if not any(f"status of {status}" in error for status in provoked)] == []

import contextlib
import os

import hypothesis
import pytest

from dev.server import Unavailable

hypothesis.settings.register_profile("steady", deadline=None, derandomize=True, database=None, max_examples=60)
hypothesis.settings.load_profile("steady")


@pytest.fixture(autouse=True)
def no_real_database(monkeypatch):
    """No test can reach a database through the settings of whoever runs it."""
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="module")
def browser():
    """Playwright runs an event loop in this thread, so it must be gone before other tests start theirs."""
    from playwright.sync_api import expect

    from dev.browser import chromium

    expect.set_options(timeout=30_000)
    with contextlib.ExitStack() as stack:
        try:
            started = stack.enter_context(chromium())
        except Unavailable as reason:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(reason))
        yield started


@pytest.fixture
def visit(browser):
    """Opens a report. The test fails if the page logs anything, raises a dialog, or asks for anything but itself."""
    pages, faults = [], []

    def visit(path, fragment="", **options):
        pages.append(page := browser.new_page(**options))
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on("request", lambda request: request.url.partition("#")[0] == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri() + fragment)
        return page

    yield visit
    for page in pages:
        page.close()
    assert faults == []

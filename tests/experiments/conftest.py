import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture
def page():
    """A page in a real browser. Any console error fails the test."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )
        opened, errors = browser.new_context(viewport={"width": 1400, "height": 900}).new_page(), []
        opened.set_default_timeout(120_000)
        opened.on("pageerror", lambda error: errors.append(str(error)))
        opened.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        yield opened
        browser.close()
    # The browser also logs each request that the planner refuses on purpose.
    assert [error for error in errors if "status of 40" not in error] == []

import shutil
import socket
import threading

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from slotopt.experiments.planner.routes import build_app
from slotopt.experiments.planner.workspace import Workspace

PATIENCE = 120_000  # milliseconds: a first search compiles
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A page in a real browser. Any console error fails the test."""
    context, errors = browser.new_context(viewport={"width": 1400, "height": 900}, has_touch=True), []
    context.set_default_timeout(PATIENCE)
    context.on("weberror", lambda error: errors.append(str(error.error)))
    context.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    yield context.new_page()
    context.close()
    # The browser also logs each request that the planner refuses on purpose.
    assert [error for error in errors if "status of 40" not in error] == []


@pytest.fixture
def serve(page, tmp_path):
    """Starts a planner in this process, in place of any before it, shows it, and returns its workspace."""
    running = []

    def stop():
        page.goto("about:blank")
        for server, thread, workspace in running:
            server.should_exit = server.force_exit = True
            thread.join(60)
            workspace.project.close()
        running.clear()

    def start(source=None, **flags):
        stop()
        workspace = Workspace(tmp_path / "planner", source and str(source), flags)
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = uvicorn.Server(
            uvicorn.Config(build_app(workspace), log_config=None, lifespan="off", ws="none")
        )
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        running.append((server, thread, workspace))
        page.goto(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        expect(page.locator("#cost")).not_to_be_empty()
        return workspace

    yield start
    stop()

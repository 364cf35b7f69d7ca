"""Starting and stopping the planner."""

import asyncio
import socket
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import uvicorn
from filelock import FileLock, Timeout

from slotopt.experiments.planner.routes import build_app
from slotopt.experiments.planner.workspace import Workspace
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import prepare_folder

_QUIET_SECONDS = 1.5


def _write_when_quiet(workspace: Workspace, closing: threading.Event) -> None:
    """Result files take longer than a drag may, so they follow once the edits pause."""
    seen = None
    while not closing.wait(_QUIET_SECONDS):
        project = workspace.project
        revisions = (project.id, [scenario.revision for scenario in list(project.scenarios.values())])
        if revisions == seen:
            project.write_files()
        seen = revisions


def serve_planner(
    source: str | None, flags: Mapping[str, Any], folder: Path, port: int, announce: Callable[[str], None]
) -> None:
    """Serve the planner for a problem on 127.0.0.1, until it is interrupted.

    Scenarios are kept in ``folder``. Port 0 takes any free port. ``announce`` is called with the page's
    address.
    """
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}). Give another --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    prepare_folder(folder)
    lock = FileLock(folder / ".lock", timeout=0)
    closing = threading.Event()
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"Another planner is using {folder}. Stop it, or give another --out.") from None
    with listener:
        workspace = Workspace(folder.resolve(), source, flags)
        workspace.project.write_files()
        writer = threading.Thread(target=_write_when_quiet, args=(workspace, closing), daemon=True)
        writer.start()
        announce(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        try:
            config = uvicorn.Config(build_app(workspace), log_level="warning", lifespan="off", ws="none")
            # The loop that Windows has by default prints a traceback when a browser drops a connection.
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(uvicorn.Server(config).serve([listener]))
        finally:
            closing.set()
            workspace.project.close()
            lock.release()

"""Child processes that leave Ctrl-C to their parent, and end in silence when it has gone."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from slotopt.problems.common.waiting import SHORT_WAIT

_CREATE_NEW_PROCESS_GROUP = 0x200  # subprocess has this name only on Windows
_STDIN, _STDOUT, _STDERR = 0, 1, 2


def start_child(
    command: Sequence[str | os.PathLike[str]], environment: Mapping[str, str] | None = None
) -> subprocess.Popen[bytes]:
    """Start a program with pipes for its input and its output. ``environment`` adds to this process's.

    Ctrl-C does not reach it, not even while it is still importing and could not yet ignore it by itself.
    """
    is_windows = sys.platform == "win32"
    return subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **(environment or {})},
        start_new_session=not is_windows,
        creationflags=_CREATE_NEW_PROCESS_GROUP if is_windows else 0,
    )


def output_of(
    command: Sequence[str | os.PathLike[str]], environment: Mapping[str, str] | None = None
) -> bytes:
    """Run a program to its end, and return what it printed. Ctrl-C in the caller ends it.

    Raises:
        subprocess.CalledProcessError: If it fails.
    """
    child = start_child(command, environment)
    output = None
    try:
        while output is None:
            with suppress(subprocess.TimeoutExpired):
                output, _ = child.communicate(timeout=SHORT_WAIT)
    finally:
        child.kill()
        child.wait()
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return output


class Parent:
    """A child's end of the pipes of ``start_child``, which carry pickles. Make one, in the child.

    From then on, whatever the child prints goes to standard error, and it reads nothing on standard input.
    """

    def __init__(self) -> None:
        self._requests = os.fdopen(os.dup(_STDIN), "rb")
        self._answers = os.fdopen(os.dup(_STDOUT), "wb")
        self._sending = threading.Lock()
        # On Windows, loading a library can hang while another thread waits on standard input itself.
        os.dup2(os.open(os.devnull, os.O_RDONLY), _STDIN)
        os.dup2(_STDERR, _STDOUT)
        sys.stdout = sys.stderr  # which suits the console, and fails on no character

    def receive(self) -> Any:
        """Wait for the parent's next message. Returns None once the parent has gone."""
        try:
            return pickle.load(self._requests)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None

    def send(self, message: object) -> None:
        """Send a message, from any thread. It is dropped if the parent has gone."""
        with self._sending, suppress(OSError):
            pickle.dump(message, self._answers)
            self._answers.flush()

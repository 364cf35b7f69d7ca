"""Search time: a clock that stands still while code is compiled or loaded."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from slotopt.problems.jit.compiled import is_kernel


class _Clock:
    """Seconds that pass only while no thread has paused the clock. Pauses may overlap."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._pauses = 0
        self._paused_at = 0.0
        self._lost = 0.0  # seconds in the pauses that have ended

    def now(self) -> float:
        """Return the search time in seconds. Only the difference between two readings has a meaning."""
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost += time.perf_counter() - self._paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


class _Listener(event.Listener):  # type: ignore[misc]
    """Calls one function when an event of numba's starts, and another when it ends."""

    def __init__(self, started: Callable[[], None], ended: Callable[[], None]) -> None:
        self._started = started
        self._ended = ended

    def on_start(self, _: object) -> None:
        self._started()

    def on_end(self, _: object) -> None:
        self._ended()


class _KernelListener(_Listener):
    """Heeds only slotopt's own kernels. Users' functions are compiled in every run."""

    def on_start(self, started: Any) -> None:
        if is_kernel(started.data["dispatcher"]):
            self._started()


_CLOCK = _Clock()
now = _CLOCK.now
_WORK = _Clock()
#: As ``now``, but it runs on ``off_the_clock``. It tells how long a piece of set-up would take again.
working_time = _WORK.now
event.register("numba:compiler_lock", _Listener(_CLOCK.pause, _CLOCK.resume))
event.register("numba:compiler_lock", _Listener(_WORK.pause, _WORK.resume))


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Stop the search time for a ``with`` block, such as one that prepares a search or checks its plan."""
    with _CLOCK.paused():
        yield


@contextmanager
def importing() -> Iterator[None]:
    """Stop both clocks for a ``with`` block that imports a slow library."""
    with _CLOCK.paused(), _WORK.paused():
        yield


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Within a ``with`` block, call ``notify`` whenever a kernel that is not cached starts to compile."""
    with event.install_listener("numba:compile", _KernelListener(notify, lambda: None)):
        yield

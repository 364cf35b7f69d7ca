"""On a first run, a second process compiles the search while the command reads and weighs the orders."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from slotopt.framework.solve import cores
from slotopt.problems.common.children import start_child
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.sources import resolve
from slotopt.problems.jit.kernel_cache import cache_folder_of

_REHEARSAL = Path(__file__).with_name("rehearsal.py")


def _kind_of_run(source: Any, flags: Mapping[str, Any]) -> str | None:
    """As rehearsal.py names it. None if the settings are wrong, which reading them will report."""
    with suppress(InputError):
        settings = resolve(source, flags)[2]
        if settings.orders is None or settings.objective == "liu":
            return "quadratic"
        return "hours" if settings.objective == "hours" or settings.choose_faces else "route"
    return None


@contextmanager
def compiling_ahead(source: Any, flags: Mapping[str, Any]) -> Iterator[None]:
    """Around a run of ``auto``. The helper leaves a mark in the cache once it is no longer needed."""
    is_wanted = cores() > 1 and os.environ.get("SLOTOPT_COMPILE_AHEAD") != "0"
    kind = _kind_of_run(source, flags) if is_wanted else None
    folder = cache_folder_of(_REHEARSAL) if kind else None
    if kind is None or folder is None or (folder / kind).exists():
        yield
        return
    with start_child([sys.executable, "-P", _REHEARSAL, kind, folder / kind]) as helper:
        try:
            yield
        finally:
            helper.kill()  # the cache takes whole files only, so no kernel is left half written

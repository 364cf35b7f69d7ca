"""The decorator for compiled loops, with a disk cache that cannot go stale.

numba checks only a function's own file, so a cached kernel would keep the old code of a kernel
that it calls in another file. Here the cache folder is named after a file's whole import tree.
"""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGES = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^from slotopt\.([\w.]+) import", re.MULTILINE)

# Kernels never allocate, so they can do without reference counts, which cost more than their work.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


@cache
def _fingerprint(path: Path) -> str:
    source = path.read_bytes()
    digest = hashlib.sha256(source + numba.__version__.encode())
    for module in _IMPORT.findall(source):
        imported = _PACKAGES.joinpath(*module.decode().split(".")).with_suffix(".py")
        if imported.exists():
            digest.update(_fingerprint(imported).encode())
    return digest.hexdigest()[:16]


def _compile(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(**OPTIONS, **options)(function)
    users_choice = numba.config.CACHE_DIR
    root = os.environ.get("SLOTOPT_CACHE") or users_choice or user_cache_path("slotopt")
    numba.config.CACHE_DIR = str(Path(root, _fingerprint(Path(function.__code__.co_filename))))
    try:
        if os.access(_existing_parent(Path(root)), os.W_OK):
            dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_choice
    return cast(Function, dispatcher)


def _existing_parent(path: Path) -> Path:
    return next(folder for folder in (path, *path.absolute().parents) if folder.exists())


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL and works only in the arrays it is given."""
    return _compile(function)


def inner(function: Function, fastmath: bool = False) -> Function:
    """A kernel that only other kernels call, which saves compiling its Python wrapper."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "fastmath": fastmath}
    return cast(Function, numba.njit(**OPTIONS, **options)(function))


def inline(function: Function) -> Function:
    """A small inner kernel, merged into its callers."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**OPTIONS, **options)(function))

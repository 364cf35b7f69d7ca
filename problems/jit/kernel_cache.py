"""The disk cache of compiled kernels. It cannot go stale, and what is damaged is compiled again."""

import hashlib
import os
import pickle
import re
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.serialize import dumps
from platformdirs import user_cache_path

_PACKAGES = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^from slotopt\.([\w.]+) import", re.MULTILINE)
_CHECKSUM_BYTES = 32
_NAME_DIGITS = 16  # of a hash, in the name of a file or a folder


@cache
def _fingerprint(path: Path) -> str:
    """The hash of a file and of all that it imports.

    numba checks only a function's own file, so a cached kernel would keep the old code of a kernel
    that it calls in another.
    """
    source = path.read_bytes()
    digest = hashlib.sha256(source + f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for module in _IMPORT.findall(source):
        imported = _PACKAGES.joinpath(*module.decode().split(".")).with_suffix(".py")
        if imported.exists():
            digest.update(_fingerprint(imported).encode())
    return digest.hexdigest()[:_NAME_DIGITS]


class _CheckedFiles:
    """One file for each signature, under a checksum, in place of numba's index and data files.

    numba would run damaged machine code, and two processes can overwrite each other's entries.
    """

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def _path(self, key: object) -> Path:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:_NAME_DIGITS]
        return Path(f"{self._stem}.{digest}.nbc")

    def load(self, key: object) -> Any:
        """Return the code that was saved under ``key``, or None if it is missing or damaged."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(code) if checksum == self._checksum(key, code) else None

    def save(self, key: object, compiled: object) -> None:
        """Store compiled code under ``key``. Other processes see the whole file or none of it."""
        code = dumps(compiled)
        draft = self._stem.with_name(f"{uuid.uuid4().hex}.tmp")
        with suppress(OSError):  # a full disk costs only the next run's time
            try:
                draft.write_bytes(self._checksum(key, code) + code)
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)

    def _checksum(self, key: object, code: bytes) -> bytes:
        return hashlib.sha256(self._path(key).name.encode() + code).digest()


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def cache_folder_of(source: Path) -> Path | None:
    """The folder for what is compiled from a file as it is now. None if that cannot be written.

    It lies in SLOTOPT_CACHE, or else in numba's own setting, or else in the user's cache folder.
    """
    root = os.environ.get("SLOTOPT_CACHE") or numba.config.CACHE_DIR or user_cache_path("slotopt")
    folder = Path(root, _fingerprint(source))
    return folder if _can_write(folder) else None


def keep_on_disk(dispatcher: Any) -> None:
    """Cache the code that a numba ``dispatcher`` compiles, unless the cache folder cannot be written."""
    folder = cache_folder_of(Path(dispatcher.py_func.__code__.co_filename))
    if folder is None:
        return
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_choice
    numba_cache = dispatcher._cache
    numba_cache._cache_file = _CheckedFiles(folder / numba_cache._impl.filename_base)
    # The folder is made already, and a full disk must not end a run.
    numba_cache._impl.locator.ensure_cache_path = lambda: None

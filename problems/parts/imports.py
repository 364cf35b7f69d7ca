"""What a user's code imports, found by reading it. Nothing is run."""

import ast
import hashlib
import importlib.metadata
import importlib.util
import re
import site
import sys
from collections.abc import Iterator
from functools import cache
from importlib import machinery
from pathlib import Path
from typing import Literal, NamedTuple

#: A module is Python's, slotopt's or one that slotopt needs; or another installed one; or the user's own.
Origin = Literal["platform", "installed", "own"]
_LOADERS = (
    (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
    (machinery.SourceFileLoader, machinery.SOURCE_SUFFIXES),
)


class ModuleFile(NamedTuple):
    """Where a module is, and its text as it was read."""

    path: str | None  # None for a package with no __init__.py
    source: bytes | None  # None for a compiled extension
    folders: list[str] | None  # those of a package's modules. None if it is no package.


class Imports:
    """All that some files import, directly or not, apart from the platform.

    Args:
        folder: Modules that lie here are found too, unless one of that name is installed.

    Attributes:
        beside: The modules from ``folder``, by their full names.
        hashes: The SHA-256 of each own module's code, and of each installed package, by name.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.beside: dict[str, ModuleFile] = {}
        self.hashes: dict[str, str] = {}
        self._folder = folder
        self._found: dict[str, ModuleFile | None] = {}

    def add_those_in(self, source: bytes, package: str = "") -> None:
        """Add what a text imports, also inside its functions. Relative imports start from ``package``."""
        for name in _imported_names(source, package):
            self.add(name)

    def add(self, name: str) -> ModuleFile | None:
        """Add a module, its packages and what they import. Returns it, if it is one of the user's own."""
        if name in self._found:
            return self._found[name]
        self._found[name] = None
        package, _, last = name.rpartition(".")
        if package:
            parent = self.add(package)
            module = _in_folders(last, parent.folders or []) if parent else None
            is_beside = package in self.beside
        else:
            module, is_beside = self._top_level(name)
        if module is None:
            return None
        self._found[name] = module
        if is_beside:
            self.beside[name] = module
        if module.path is not None:
            self.hashes[name] = _code_digest(module.path, module.source)
            self.add_those_in(module.source or b"", name if module.folders else package)
        return module

    def _top_level(self, name: str) -> tuple[ModuleFile | None, bool]:
        """The user's module of this name, if there is one, and whether it lies in the folder."""
        origin = origin_of(name)
        if origin == "installed":
            self.hashes[name] = installed_digest(name)
        if origin != "own":
            return None, False
        beside = _in_folders(name, [str(self._folder)]) if self._folder else None
        spec = _spec_of(name)
        if beside and (beside.path or spec is None):  # as in Python, a bare folder is the last resort
            return beside, True
        return (_read(spec) if spec else None), False


def origin_of(module: str) -> Origin:
    """Return where the module of this name comes from. One that cannot be found counts as the user's."""
    top = module.partition(".")[0]
    if top in sys.stdlib_module_names or top in _platform_packages():
        return "platform"
    spec = _spec_of(top)
    places = [spec.origin, *(spec.submodule_search_locations or [])] if spec else []
    sites = [Path(folder).resolve() for folder in (*site.getsitepackages(), site.getusersitepackages())]
    for place in filter(None, places):
        if any(Path(place).resolve().is_relative_to(folder) for folder in sites):
            return "installed"
    return "own"


def installed_digest(module: str) -> str:
    """Return a hash of the installed package that holds a module, from its installer's list of files."""
    digest = hashlib.sha256()
    top = module.partition(".")[0]
    for name in sorted(_distributions().get(top, [])):
        distribution = importlib.metadata.distribution(name)
        digest.update(distribution.version.encode())
        files = (distribution.read_text("RECORD") or "").splitlines()
        digest.update(repr(sorted(row for row in files if row.startswith(top) and ".py," in row)).encode())
    return digest.hexdigest()


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(importlib.metadata.packages_distributions())


@cache
def _platform_packages() -> set[str]:
    """An upgrade of slotopt may bring other versions of these, and must not lock stored runs out."""
    required = importlib.metadata.requires("slotopt") or []
    names = {re.split(r"[^\w-]", line)[0].replace("-", "_") for line in required if "extra ==" not in line}
    return {"slotopt", *names}


def _spec_of(top_level_name: str) -> machinery.ModuleSpec | None:
    try:
        return importlib.util.find_spec(top_level_name)
    except (ImportError, ValueError):  # a module that was made in memory, such as __main__
        return None


def _in_folders(name: str, folders: list[str]) -> ModuleFile | None:
    for folder in folders:
        # A new finder, since Python's own may remember the folder as it was.
        if spec := machinery.FileFinder(folder, *_LOADERS).find_spec(name):
            return _read(spec)
    return None


def _read(spec: machinery.ModuleSpec) -> ModuleFile | None:
    folders = None if spec.submodule_search_locations is None else list(spec.submodule_search_locations)
    if not spec.has_location or spec.origin is None:
        return ModuleFile(None, b"", folders)
    try:
        content = Path(spec.origin).read_bytes()
    except OSError:
        return None
    return ModuleFile(spec.origin, content if spec.origin.endswith(".py") else None, folders)


def _parsed(source: bytes) -> ast.Module | None:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):  # running it gives the message
        return None


def _code_digest(path: str, source: bytes | None) -> str:
    """Comments and line ends are no part of it."""
    if source is None:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    tree = _parsed(source)
    return hashlib.sha256(ast.unparse(tree).encode() if tree else source).hexdigest()


def _imported_names(source: bytes, package: str) -> Iterator[str]:
    """The full names of the modules that a text may import. After ``from``, any name could be one."""
    tree = _parsed(source)
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".") if package and node.level else []
            start = [*above[: len(above) + 1 - node.level], *filter(None, [node.module])]
            yield from (".".join([*start, alias.name]) for alias in node.names)

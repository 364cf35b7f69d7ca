"""Finding a class in a user's file or behind an entry point, for parts and strategies alike."""

import inspect
import re
import sys
import traceback
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.parts.snapshot import Snapshot, snapshot_of

Base = TypeVar("Base")
LONGEST_MESSAGE = 600  # of an error in a user's code, since numba's can fill a screen
OBJECT = "python:"  # starts the name of something that no file or entry point leads to


def split_parameters(text: str) -> tuple[str, dict[str, str]]:
    """``tabu:tenure=2,aspiration=9`` as a name and its parameters."""
    # A folder's name may hold an equals sign, so the name ends at the first place where it can end.
    after_name = re.fullmatch(r"([\w.-]+(?<!\.py)):([\w-]+=.*)", text)
    after_file = re.fullmatch(r"(.*?\.py(?::\w+)?)[:,]([\w-]+=.*)", text)
    match = after_name or after_file or re.fullmatch(r"(.*?)[:,]([\w-]+=[^/\\]*)", text)
    if not match:
        return text, {}
    parameters = {}
    for entry in re.split(r"[,:](?=[\w-]+=)", match[2]):
        key, value = entry.split("=", 1)
        parameters[key.replace("-", "_")] = value
    return match[1], parameters


def split_file_spec(spec: str) -> tuple[Path, str] | None:
    """``path/to/file.py:Name`` as a path and a class name, which may be left out. None if it is no file."""
    if spec.endswith(".py"):
        return Path(spec), ""
    path, _, name = spec.rpartition(":")
    return (Path(path), name) if path.endswith(".py") else None


def with_file(spec: str, moved: Callable[[Path], object]) -> str:
    """The same ``file.py:Name`` with its path as ``moved`` returns it. Any other name stays as it is."""
    in_file = split_file_spec(spec.strip())
    if in_file is None:
        return spec
    path, name = in_file
    return f"{moved(path)}:{name}".removesuffix(":")


def where_and_what(error: Exception, file: str) -> str:
    """An error in words, with the last line of ``file`` that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == file]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    place = f", line {line}" if line else ""
    return f"{place}: {type(error).__name__}: {error}"


def run_file(path: Path, noun: str) -> ModuleType:
    """The module that a user's file makes. It may import from its own folder. Messages use the ``noun``."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the {noun}'s path.") from None
    snapshot = Snapshot.of(source, path)
    try:
        return snapshot.run()
    except Exception as error:
        raise InputError(f"{path}{where_and_what(error, snapshot.file)}") from None


def classes_in(module: ModuleType, base: type[Base]) -> dict[str, type[Base]]:
    """The complete subclasses of ``base`` that a module defines itself, by name."""
    found = {}
    for name, value in vars(module).items():
        is_own = inspect.isclass(value) and value.__module__ == module.__name__
        if is_own and issubclass(value, base) and not inspect.isabstract(value):
            found[name] = value
    return found


def class_in_file(path: Path, name: str, base: type[Base], must_have: str) -> type[Base]:
    """The named subclass of ``base`` in a file, or its only one. ``must_have`` words what makes it whole."""
    noun = base.__name__.lower()
    module = run_file(path, noun)
    classes = classes_in(module, base)
    if name not in classes and inspect.isclass(named := vars(module).get(name)):
        if issubclass(named, base) and not inspect.isabstract(named):
            return named  # the file imports it
        raise InputError(f"{path}: {name} must subclass slotopt.{base.__name__} and have {must_have}.")
    if not classes:
        raise InputError(f"{path}: no class here subclasses slotopt.{base.__name__} and has {must_have}.")
    if not name and len(classes) == 1:
        return next(iter(classes.values()))
    if not name:
        raise InputError(
            f"{path} has several: {', '.join(classes)}. Name one, as in {path}:{next(iter(classes))}."
        )
    if name not in classes:
        raise unknown(f"{noun} in {path}:", name, classes)
    return classes[name]


def file_spec_of(user_class: type) -> str | None:
    """``file.py:Name`` for a class, if running that file alone would make the class again."""
    module = sys.modules.get(user_class.__module__)
    file = getattr(module, "__file__", None) or ""
    # Running a script again would redo all its work, and a package's file cannot be run alone.
    runs_alone = user_class.__module__ != "__main__" and not _has_relative_import(module)
    is_top_level = user_class.__qualname__ == user_class.__name__
    return f"{file}:{user_class.__name__}" if runs_alone and is_top_level and file.endswith(".py") else None


def _has_relative_import(module: ModuleType | None) -> bool:
    if module is None or not module.__package__ or snapshot_of(module.__name__):
        return False
    try:
        return re.search(r"^\s*from\s+\.", inspect.getsource(module), re.MULTILINE) is not None
    except (OSError, TypeError):
        return True


def installed_names(group: str) -> list[str]:
    """The names that installed packages offer in a group of entry points."""
    return sorted(point.name for point in entry_points(group=group))


def entry_point_of(group: str, offered: type) -> str | None:
    """The name under which an installed package offers a class, if one does."""
    value = f"{offered.__module__}:{offered.__qualname__}"
    return next((point.name for point in entry_points(group=group) if point.value == value), None)


def installed_class(group: str, name: str, base: type[Base]) -> type[Base] | None:
    """The subclass of ``base`` behind an entry point, or None if there is no such entry point."""
    point = next(iter(entry_points(group=group, name=name)), None)
    if point is None:
        return None
    try:
        loaded = point.load()
    except Exception as error:
        noun = base.__name__.lower()
        raise InputError(f"The {noun} {name!r} ({point.value}) fails to load: {error!r}") from None
    if not (inspect.isclass(loaded) and issubclass(loaded, base)):
        raise InputError(f"{point.value} is not a subclass of slotopt.{base.__name__}. Make it one.")
    return loaded

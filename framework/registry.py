"""Finding strategies: built in, by entry point, or in a user's file."""

import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Mapping
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from slotopt.framework.strategy import Strategy
from slotopt.problems.errors import InputError, unknown
from slotopt.problems.settings import validated

ENTRY_POINTS = "slotopt.strategies"
BUILT_IN = ("auto", "liu", "tabu", "anneal", "ils", "ga", "memetic", "exact", "abc", "coi", "random")


def strategy_names() -> list[str]:
    installed = sorted(point.name for point in entry_points(group=ENTRY_POINTS))
    return list(dict.fromkeys([*BUILT_IN, *installed]))


def split_file_spec(spec: str) -> tuple[Path, str] | None:
    """``path/to/file.py:Name`` as a path and a class name, which may be left out."""
    path, _, name = (spec, "", "") if spec.endswith(".py") else spec.rpartition(":")
    return (Path(path), name) if path.endswith(".py") else None


def _run_file(path: Path) -> ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the strategy's path.") from None
    name = f"slotopt_user_{hashlib.sha256(source + bytes(path.resolve())).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path.resolve())
        try:
            exec(compile(source, module.__file__, "exec", dont_inherit=True), vars(module))
        except Exception as error:
            del sys.modules[name]
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == module.__file__]
            line = lines[-1] if lines else getattr(error, "lineno", 1)
            raise InputError(f"{path}, line {line}: {type(error).__name__}: {error}") from None
    return sys.modules[name]


def _defined_in(module: ModuleType) -> dict[str, type[Strategy]]:
    return {
        name: value
        for name, value in vars(module).items()
        if inspect.isclass(value) and issubclass(value, Strategy)
        if value.__module__ == module.__name__ and not inspect.isabstract(value)
    }


def find_strategy(spec: str) -> type[Strategy]:
    if spec in BUILT_IN:
        module = importlib.import_module(f"slotopt.framework.strategies.{spec}")
        return _defined_in(module)[spec.capitalize()]
    if in_file := split_file_spec(spec):
        path, name = in_file
        classes = _defined_in(_run_file(path))
        if not classes:
            raise InputError(f"{path}: no class here subclasses slotopt.Strategy and has a run method.")
        if not name and len(classes) == 1:
            return next(iter(classes.values()))
        if name not in classes:
            raise unknown(f"strategy in {path}:", name, classes)
        return classes[name]
    for point in entry_points(group=ENTRY_POINTS, name=spec):
        try:
            loaded = point.load()
        except Exception as error:
            raise InputError(f"The strategy {spec!r} ({point.value}) fails to load: {error!r}") from None
        if not (inspect.isclass(loaded) and issubclass(loaded, Strategy)):
            raise InputError(f"{point.value} is not a subclass of slotopt.Strategy. Make it one.")
        return loaded
    raise unknown("strategy", spec, strategy_names())


def make_strategy(spec: str, params: Mapping[str, Any] | None = None) -> Strategy:
    """A strategy by name or ``file.py:Name``. Values may be text, as on the command line."""
    strategy, values = find_strategy(spec), dict(params or {})
    for parameter in strategy.parameters():
        if parameter.name in values:
            by_text = {str(choice): choice for choice in parameter.choices}
            values[parameter.name] = by_text.get(str(values[parameter.name]), values[parameter.name])
    return validated(strategy, values, f"Strategy {spec}", "parameter")


def name_of(strategy: Strategy) -> str:
    name = type(strategy).__name__
    return name.lower() if type(strategy).__module__.startswith("slotopt.framework.") else name


def describe_strategy(spec: str) -> dict[str, Any]:
    strategy = find_strategy(spec)
    return {
        "summary": " ".join(inspect.cleandoc(strategy.__doc__ or "").split("\n\n")[0].split()),
        "needs": list(strategy.needs),
        "parameters": [
            {name: value for name, value in vars(parameter).items() if name != "kind"}
            for parameter in strategy.parameters()
        ],
    }

"""Finding strategies: built in, by entry point, or in a user's file."""

import importlib
import inspect
from collections.abc import Mapping
from typing import Any

from slotopt.framework.strategy import Strategy
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.parts.snapshot import snapshot_of
from slotopt.problems.parts.user_code import (
    OBJECT,
    class_in_file,
    entry_point_of,
    installed_class,
    installed_names,
    split_file_spec,
)

ENTRY_POINTS = "slotopt.strategies"
BUILT_IN = ("auto", "liu", "tabu", "anneal", "ils", "ga", "memetic", "lns", "exact", "abc", "coi", "random")


def strategy_names() -> list[str]:
    """Return the names of the built-in strategies, and then of those that installed packages offer."""
    return list(dict.fromkeys([*BUILT_IN, *installed_names(ENTRY_POINTS)]))


def find_strategy(spec: str) -> type[Strategy]:
    """Return the class that a name or ``file.py:Name`` stands for. Raises InputError if there is none."""
    if spec in BUILT_IN:
        module = importlib.import_module(f"slotopt.framework.strategies.{spec}")
        built_in: type[Strategy] = getattr(module, spec.capitalize())
        return built_in
    if spec.startswith(OBJECT):
        name = spec.removeprefix(OBJECT)
        raise InputError(
            f"The strategy {name} was given as a Python object, so it cannot be loaded again. "
            f"Name a file with its class: --strategy FILE.py:{name}."
        )
    base: type[Strategy] = Strategy  # type: ignore[type-abstract]
    if in_file := split_file_spec(spec):
        path, name = in_file
        return class_in_file(path, name, base, "a run method")
    if installed := installed_class(ENTRY_POINTS, spec, base):
        return installed
    raise unknown("strategy", spec, strategy_names())


def make_strategy(spec: str, params: Mapping[str, Any] | None = None) -> Strategy:
    """Return a strategy with its parameters set, ready for ``solve``.

    Args:
        spec: A name from ``strategy_names()``, or ``file.py:Name``.
        params: Values by parameter name. They may be text, as on the command line.

    Raises:
        InputError: If the strategy or a parameter is unknown, or a value is not allowed.
    """
    return find_strategy(spec).from_values(params or {}, f"Strategy {spec}")


def spec_of(strategy: type[Strategy]) -> str:
    """Return the name or ``file.py:Name`` under which this very class was found, or else ``python:Name``."""
    name = strategy.__name__
    if name.lower() in BUILT_IN and find_strategy(name.lower()) is strategy:
        return name.lower()
    snapshot = snapshot_of(strategy.__module__)
    if snapshot and vars(snapshot.run()).get(name) is strategy:
        return f"{snapshot.file}:{name}"
    return entry_point_of(ENTRY_POINTS, strategy) or OBJECT + name


def name_of(strategy: Strategy) -> str:
    """Return a strategy's name in results: its class's name, in lower case if it is built in."""
    name = type(strategy).__name__
    return name.lower() if type(strategy).__module__.startswith("slotopt.framework.") else name


def describe_strategy(spec: str) -> dict[str, Any]:
    """Return the ``summary``, ``needs`` and ``parameters`` of a strategy, by name or ``file.py:Name``."""
    strategy = find_strategy(spec)
    first_paragraph = inspect.cleandoc(strategy.__doc__ or "").split("\n\n")[0]
    parameters = []
    for parameter in strategy.parameters():
        described = dict(vars(parameter))
        del described["kind"]  # a Python type, which JSON cannot hold
        parameters.append(described)
    return {
        "summary": " ".join(first_paragraph.split()),
        "needs": list(strategy.needs),
        "parameters": parameters,
    }

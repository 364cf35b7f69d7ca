"""A problem as bytes for a worker, which can import only what is installed."""

import pickle
import sys
import sysconfig
from pathlib import Path
from types import ModuleType

import cloudpickle

from slotopt.problems.common.errors import InputError
from slotopt.problems.parts.part import Part
from slotopt.problems.problem import Problem


def _module_to_send(part: Part) -> ModuleType | None:
    """The part's module, if it was imported from the user's own folders."""
    module, file = sys.modules.get(type(part).__module__), part.defining_file()
    if module is None or file is None or part.is_built_in() or hasattr(module, "__source__"):
        return None
    is_installed = file.resolve().is_relative_to(Path(sysconfig.get_path("purelib")).resolve())
    return None if is_installed or module.__name__ == "__main__" else module


def packed_with_parts(problem: Problem) -> bytes:
    """Pickle a problem. Parts from a script, a notebook or a user's module take their code along."""
    parts = [choice.part for choice in problem.settings.choices()]
    modules = {module for part in parts if (module := _module_to_send(part))}
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(problem))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"The parts of {problem.name} cannot be sent to a worker ({error}). "
            "Put them in a file, and name them as FILE.py:Name."
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)

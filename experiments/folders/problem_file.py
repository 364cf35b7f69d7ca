"""The problem file of a result folder, from which its problem can be loaded again."""

import os
from pathlib import Path
from typing import Any

from slotopt.problems.model.settings import FILE_SETTINGS
from slotopt.problems.problem import Problem


def path_from(folder: Path, path: Path) -> str:
    """Return a path as a file in the folder should state it.

    It is relative where the two are near, so that they can be moved together.
    """
    try:
        relative = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:
        return path.resolve().as_posix()
    return (relative if relative.parts.count("..") <= 3 else path.resolve()).as_posix()


def stated_settings(problem: Problem, folder: Path) -> dict[str, Any]:
    """Return the problem's name and stated settings, for a TOML file in the folder."""
    values = problem.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for name in set(FILE_SETTINGS) & set(values):
        values[name] = path_from(folder, Path(values[name]))
    if problem.qap_file:
        values["qaplib"] = path_from(folder, problem.qap_file)
    return {"name": problem.name, **values}

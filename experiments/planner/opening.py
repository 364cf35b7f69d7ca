"""Loading a problem so that the scenarios which are stored for its files still fit it."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from slotopt.experiments.planner.data_sets import (
    PROBLEM_FILE,
    folder_for,
    is_folder_of,
    stated_inputs,
    stored_results,
)
from slotopt.experiments.planner.scenario import STATE
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.hashes import file_hash, input_paths, setting_of
from slotopt.problems.io.loading import load_to_show
from slotopt.problems.io.sources import resolve
from slotopt.problems.model.settings import FIRST_RELEASE, relative_to
from slotopt.problems.problem import Problem

_HIGHEST_LIMIT = 5_000  # moves


def load_for_workspace(source: str | PathLike[str] | None, flags: Mapping[str, Any], folder: Path) -> Problem:
    """The problem as it is read today, unless the workspace in ``folder`` knows only its older reading."""
    try:
        problem = load_to_show(source, flags)
    except InputError:
        if older := _as_first_release(source, flags, folder):
            return older
        raise
    if problem.read_log.is_corrected and not folder_for(problem, folder).exists():
        return _as_first_release(source, flags, folder) or problem
    return problem


def load_again(data_set: Path) -> Problem:
    """The problem of a data set's folder. Raises InputError if its files are gone, or have changed."""
    try:
        path, values = stated_inputs(data_set)
        changed: list[str] = []
        if path.name == PROBLEM_FILE:
            renamed, changed = _files_now(data_set)
            problem = load_to_show(data_set, renamed)
        else:
            problem = _from_a_scenarios_settings(path, values, data_set)
        if not is_folder_of(data_set, problem):
            raise InputError(f"{' and '.join(changed) or 'A file or a setting'} has changed since.")
    except InputError as error:
        raise InputError(
            f"This data set cannot be opened. {error} Its scenarios come back when the same files are "
            "loaded with the same settings, under any names. You can also copy them into the open data."
        ) from None
    return problem


def _files_now(data_set: Path) -> tuple[dict[str, Any], list[str]]:
    """The settings whose files have other names in the same folders, and the files that have changed."""
    _, _, settings = resolve(data_set, {})
    stamps = (result["inputs"] for result in stored_results(data_set) if "inputs" in result)
    hashes: dict[str, str] = next((stamp["sha256"] for stamp in stamps), {})
    paths = input_paths(settings, None)
    renamed, changed = set(), []
    for key, path in paths.items():
        if key not in hashes or file_hash(path) == hashes[key]:
            continue
        beside = sorted(each for each in path.parent.glob("*") if each.suffix == path.suffix)
        if found := next((each for each in beside if file_hash(each) == hashes[key]), None):
            paths[key] = found
            renamed.add(setting_of(key))
        else:
            changed.append(path.name)
    files = {name: [path for key, path in paths.items() if setting_of(key) == name] for name in renamed}
    return {name: each if len(each) > 1 else each[0] for name, each in files.items()}, changed


def _from_a_scenarios_settings(path: Path, values: dict[str, Any], data_set: Path) -> Problem:
    """A data set of release 0.1.0 has no problem file, but only the ``values`` of a scenario's ``path``."""
    name = values.pop("name", data_set.name)
    instance = values.pop("qaplib", None)
    source = None if instance is None else path.parent / instance
    problem = load_for_workspace(source, relative_to(path.parent, values), data_set.parent)
    return _with_its_limit(replace(problem, name=name), data_set)


def _with_its_limit(problem: Problem, data_set: Path) -> Problem:
    """Release 0.1.0 stored no limit on moves. It is in the hash that names the folder, so it can be found."""
    if is_folder_of(data_set, problem) or problem.today is None:
        return problem
    limited = (problem.with_settings(max_moves=limit) for limit in range(_HIGHEST_LIMIT + 1))
    return next((each for each in limited if is_folder_of(data_set, each)), problem)


def _as_first_release(
    source: str | PathLike[str] | None, flags: Mapping[str, Any], folder: Path
) -> Problem | None:
    if "system" in flags or not any(folder.glob(f"*/*/{STATE}")):
        return None
    try:
        problem = load_to_show(source, {**flags, "system": FIRST_RELEASE})
    except InputError:
        return None
    if not folder_for(problem, folder).exists():
        return None
    problem.read_log.doubt(
        "These scenarios were made on the files as slotopt 0.1.0 read them, so they are read that way. "
        "For today's reading and new scenarios, add --system auto."
    )
    return problem

"""From a name, a file or flags to a problem."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from slotopt.problems.common.arrays import Plan
from slotopt.problems.common.errors import InputError, counted, some
from slotopt.problems.common.names import near_matches
from slotopt.problems.io.hashes import changes_since_run, input_hashes, input_paths
from slotopt.problems.io.readers.assignments import Stock, read_assignment
from slotopt.problems.io.readers.qaplib import best_known_cost, read_instance, read_solution
from slotopt.problems.io.readers.warehouse import check_problem, read_warehouse, with_stock
from slotopt.problems.io.sources import has_suffix, resolve, result_folder
from slotopt.problems.io.tables.table import TableReader
from slotopt.problems.io.tables.updating import recover
from slotopt.problems.model.settings import ProblemSettings
from slotopt.problems.problem import Problem


def load_problem(source: str | PathLike[str] | None = None, **settings: Any) -> Problem:
    """A built-in case, a QAPLIB file or a problem file, with settings that override it.

    Settings are named as the flags are. With no source, they state the problem themselves,
    and if they state no demand or floor, the source is ``liu2004``.
    """
    name, instance, resolved = resolve(source, settings)
    problem = load_resolved(name, instance, resolved)
    warn_of_changes(problem, source, settings)
    return problem


def load_resolved(name: str, instance: Path | None, settings: ProblemSettings) -> Problem:
    """The problem that ``resolve`` has found."""
    reader, paths = TableReader(settings), input_paths(settings, instance)
    for path in paths.values():
        _recover_around(path)
    reader.read_log.sha256 = input_hashes(paths)
    problem = _load_qap(instance, reader) if instance else read_warehouse(name, reader)
    reader.refuse_unused_columns()
    check_problem(problem)
    return problem


def warn_of_changes(problem: Problem, source: str | PathLike[str] | None, flags: Mapping[str, Any]) -> None:
    """For a result folder: warn if the files that no flag replaces have changed since its run."""
    if folder := result_folder(source):
        overridden = [name for name, value in flags.items() if value is not None]
        paths = input_paths(problem.settings, problem.qap_file)
        if warning := changes_since_run(folder, paths, problem.read_log, overridden):
            problem.read_log.warn(warning)


def _recover_around(path: Path) -> None:
    """A file may belong to a result folder, directly or in its trade-off."""
    for folder in (path.parent, path.parent.parent):
        recover(folder)


def _load_qap(path: Path, reader: TableReader) -> Problem:
    settings = reader.settings
    usable = {"current", "max_moves", "move_cost", "holdout", "column", "sheet", "objective"}
    for name in sorted(settings.model_fields_set - usable):
        flag = name.replace("_", "-")
        raise InputError(f"{path} states a whole problem, so --{flag} does not apply. Leave it out.")
    problem = replace(read_instance(path), read_log=reader.read_log, qap_file=path)
    problem = replace(problem, settings=settings, best_known=best_known_cost(path, problem))
    if settings.current:
        problem = with_stock(problem, Stock(problem.assignment(read_plan(problem, settings.current))))
    return problem


def read_plan(problem: Problem, path: str | PathLike[str]) -> Plan:
    """The plan in an assignment table, a result folder or a QAPLIB solution."""
    path = Path(path, "assignment.csv") if Path(path).is_dir() else Path(path)
    _recover_around(path)
    if not has_suffix(path, ".sln"):
        assignment = read_assignment(TableReader(problem.settings), path, problem.floor)
        for sku, other in near_matches(
            set(problem.items.skus) - set(assignment.values()), assignment.values()
        ):
            raise InputError(
                f"{path}: there is no slot for {sku!r}, but one for {other!r}. Check zeros and letter case."
            )
        # Stock that these orders never touch costs nothing, so a plan can be walked with any orders.
        plan = problem.plan_of({s: sku for s, sku in assignment.items() if sku in problem.items.index}, path)
        if idle := sorted(set(assignment.values()) - set(problem.items.index)):
            problem.read_log.warnings.append(
                f"{path.name} holds {counted(len(idle), 'SKU')} that the problem does not: {some(idle)}."
            )
        return plan
    plan, stated = read_solution(path, problem)
    if stated is not None and abs(stated - problem.cost(plan)) > 0.5:
        problem.read_log.warnings.append(
            f"{path.name} states a cost of {stated:,.0f}, but its plan costs {problem.cost(plan):,.0f}."
        )
    return plan

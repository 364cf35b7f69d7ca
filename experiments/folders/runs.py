"""Writing a run's files to a result folder."""

import os
from pathlib import Path

from slotopt.experiments.folders.outputs import (
    REVIEW_FILES,
    RUN_FILES,
    check_folder,
    is_among,
    replaced_by_a_run,
    tradeoff_files,
)
from slotopt.experiments.folders.problem_file import stated_settings, stored_name
from slotopt.experiments.planning.moves import move_columns, move_rows
from slotopt.experiments.planning.records import StudyRecord, record_in
from slotopt.experiments.planning.running import Outcome
from slotopt.experiments.planning.stamps import why_foreign
from slotopt.problems.common.arrays import Plan
from slotopt.problems.io.hashes import input_hashes, inputs_in_memory
from slotopt.problems.io.sources import RUN_SETTINGS
from slotopt.problems.io.tables.updating import Update, updating
from slotopt.problems.io.tables.writing import write_atomically, write_csv, write_json, write_toml
from slotopt.problems.problem import Problem


def write_assignment(path: Path, problem: Problem, plan: Plan) -> None:
    """Write a plan to a CSV file, with the SKU in each filled slot."""
    write_csv(path, ("slot", "sku"), problem.assignment(plan).items())


def _draft_plan(update: Update, outcome: Outcome) -> None:
    """The files that state the result, in place of all that described the one before."""
    problem = outcome.problem
    folder = update.folder
    settings = stated_settings(problem, folder)
    result = outcome.as_dict()
    write_assignment(update.draft("assignment.csv"), problem, outcome.result.plan)
    result_file = update.draft("result.json")
    settings_file = update.draft(RUN_SETTINGS)
    if problem.today is not None:
        write_csv(update.draft("moves.csv"), list(move_columns(problem)), move_rows(outcome.moves))
        write_csv(update.draft("before.csv"), ("slot", "sku"), problem.todays_stock().items())
        current = problem.settings.current
        if current is None or (
            isinstance(current, Path) and is_among(current, folder, replaced_by_a_run(folder))
        ):
            settings["current"] = "before.csv"
            result["inputs"]["sha256"].update(input_hashes({"current": update.draft("before.csv")}))
    settings.pop("previous", None)  # it only started this search, and may be gone or replaced by this result
    if problem.discontinued:
        listed = update.draft("discontinued.csv")
        write_csv(listed, ("sku",), zip(problem.discontinued))
        if problem.previous is not None and problem.previous.discontinued:  # no input need name those
            settings["discontinued"] = "discontinued.csv"
            result["inputs"]["sha256"].update(input_hashes({"discontinued": listed}))
    in_memory = inputs_in_memory(problem)
    for held in set(in_memory.values()):
        write_atomically(update.draft(stored_name(held)), held.content)
    if "qaplib" in in_memory:
        # A generated QAP has no hash of its own, but the stored file will.
        result["inputs"]["sha256"]["qaplib"] = in_memory["qaplib"].sha256
    if problem.reserve:
        write_csv(update.draft("reserve.csv"), ("sku",), zip(problem.reserve))
    write_toml(settings_file, settings)
    write_json(result_file, result)

    if (folder / "result.json").exists():
        update.remove(*RUN_FILES)
        for names in (tradeoff_files(folder), REVIEW_FILES):
            study = record_in(folder, names[0], StudyRecord)
            if study and "inputs" in study and why_foreign(study, result):
                update.remove(*names)
                problem.read_log.warn(
                    f"{folder / names[0]} was of other inputs, and went with the old result."
                )


def write_plan(outcome: Outcome, folder: Path) -> None:
    """Write the plan, its figures and any move list, and remove any report of another plan."""
    with updating(folder) as update:
        _draft_plan(update, outcome)


def write_results(outcome: Outcome, folder: str | os.PathLike[str]) -> list[Path]:
    """Write a run's plan, its figures, any move list, the report and the workbook.

    Args:
        outcome: What ``run`` returned.
        folder: Where to write. It is created if need be, and an earlier result in it is replaced.

    Returns:
        The paths of the files written.

    Raises:
        InputError: If any file cannot be written. The folder then stays as it was.
    """
    # The report needs matplotlib, which is slow to import.
    from slotopt.experiments.reports.page_data import page_data
    from slotopt.experiments.reports.run_report import draft_report

    folder = Path(folder)
    check_folder(folder, outcome.problem)
    with updating(folder) as update:
        _draft_plan(update, outcome)
        write_json(update.draft("report.json"), page_data(outcome), indent=None)
        for note in draft_report(update):
            outcome.problem.read_log.warn(note)
    return [folder / name for name in update.written]

"""Writing a trade-off, a review or a simulation to a result folder.

The reports are imported only when one is written, since matplotlib is slow to import.
"""

import os
from pathlib import Path

from slotopt.experiments.folders.outputs import check_study_folder, tradeoff_files
from slotopt.experiments.folders.runs import write_assignment
from slotopt.experiments.planning.measure import Measure
from slotopt.experiments.planning.moves import move_columns, move_groups, move_rows
from slotopt.experiments.planning.records import StudyRecord
from slotopt.experiments.reslotting.records import ReviewRecord
from slotopt.experiments.reslotting.tradeoff import POINT_COLUMNS, Tradeoff
from slotopt.problems.io.tables.updating import Update, updating
from slotopt.problems.io.tables.writing import write_csv, write_json, write_records
from slotopt.problems.problem import Problem


def draft_study(update: Update, problem: Problem, name: str, study: StudyRecord) -> None:
    """Add a study to an update, as the JSON file ``name``.

    If the folder holds a result that the study belongs to, its report is written again to show it.
    """
    from slotopt.experiments.reports.run_report import draft_report

    write_json(update.draft(name), study)
    if update.coming("report.json") and update.coming("result.json"):
        for note in draft_report(update):
            problem.read_log.warn(note)


def write_tradeoff(front: Tradeoff, folder: str | os.PathLike[str]) -> None:
    """Write tradeoff.csv and tradeoff.json, and in tradeoff/ each point's assignment and move list.

    Args:
        front: What ``tradeoff`` returned.
        folder: Where to write. If it holds a run of the same problem, its report gains the trade-off.

    Raises:
        InputError: If any file cannot be written. The folder then stays as it was.
    """
    folder = Path(folder)
    problem = front.problem
    check_study_folder(folder, problem, tradeoff_files(folder))
    measure = Measure(problem)
    with updating(folder) as update:
        update.remove(*tradeoff_files(folder))
        for point, plan in zip(front.points, front.plans, strict=True):
            write_assignment(update.draft(f"tradeoff/assignment-{point['moves']}.csv"), problem, plan)
            steps = move_rows(move_groups(problem, plan, measure))
            write_csv(
                update.draft(f"tradeoff/moves-{point['moves']}.csv"), list(move_columns(problem)), steps
            )
        write_csv(update.draft("tradeoff.csv"), list(POINT_COLUMNS), front.point_rows())
        draft_study(update, problem, "tradeoff.json", front.as_dict())


def write_simulation(simulation: StudyRecord, problem: Problem, folder: Path) -> None:
    """Write what ``simulate`` returned to simulation.json, and add it to any report in the folder."""
    with updating(folder) as update:
        draft_study(update, problem, "simulation.json", simulation)


def _review_rows(review: ReviewRecord) -> list[dict[str, object]]:
    """A row for each period and policy. New columns go last, so the released ones keep their places."""
    rows: list[dict[str, object]] = []
    for period in review["periods"]:
        for name in review["policies"]:
            rows.append(
                {
                    "first_day": period["first_day"],
                    "orders": period["orders"],
                    "drift_percent": period["drift_percent"],
                    "drift_since_start_percent": period["drift_since_start_percent"],
                    "policy": name,
                    **period[name],
                    "unplaced_lines": period["unplaced_lines"],
                }
            )
    return rows


def write_review(review: ReviewRecord, folder: Path) -> None:
    """Write what ``review`` returned to review.csv, review.json and review.html in the folder."""
    from slotopt.experiments.reports.review_page import write_review_page

    with updating(folder) as update:
        write_records(update.draft("review.csv"), _review_rows(review))
        write_json(update.draft("review.json"), review)
        write_review_page(update.draft("review.html"), review)

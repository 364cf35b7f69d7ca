"""The trade-off and the simulation of a result folder, as sections of its report."""

from pathlib import Path
from typing import Any

from slotopt.experiments.planning.stamps import differences, stamp_of, why_foreign
from slotopt.experiments.reports import charts
from slotopt.experiments.reslotting import front_tables
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.hashes import input_hashes, input_paths
from slotopt.problems.io.sources import resolve
from slotopt.problems.io.tables.updating import Update
from slotopt.problems.io.tables.writing import read_stored


def _tradeoff_section(front: dict[str, Any], result: dict[str, Any]) -> dict[str, Any]:
    x, y = ([point[name] for point in front["points"]] for name in ("moves", "saving_percent"))
    star = (front["best"]["moves"], front["best"]["saving_percent"]) if front.get("finished", True) else None
    saved = "Less walking and reaching (%)" if front_tables.counts_levels(front) else "Less walking (%)"
    return {
        "title": front_tables.caption(front),
        "text": front_tables.advice(front),
        "chart": charts.lines({"": (x, y)}, "Moves", saved, star=star),
        "table": front_tables.table(front),
    }


def _simulation_section(study: dict[str, Any], result: dict[str, Any]) -> dict[str, Any]:
    from slotopt.experiments.simulation.study import caption, results_table

    text = caption(study)
    if "inputs" in study and "inputs" in result and (other := differences(study["inputs"], result["inputs"])):
        text += f" It ran with other {', '.join(other)} than the plan was made with."
    return {"title": "Simulation", "text": text, "chart": "", "table": results_table(study)}


def study_sections(update: Update, result: dict[str, Any]) -> tuple[list[dict[str, Any]], list[str]]:
    """The sections for the folder's studies, and a note on each that is of another problem."""
    sections, notes = [], []
    for name, section in (("tradeoff.json", _tradeoff_section), ("simulation.json", _simulation_section)):
        if path := update.coming(name):
            study = read_stored(path)
            is_newer = "inputs" in study and "inputs" not in result
            if reason := why_foreign(study, _stamped_now(update.folder, result) if is_newer else result):
                notes.append(f"The report leaves out {name}, since {reason}.")
            else:
                sections.append(section(study, result))
    return sections, notes


def _stamped_now(folder: Path, result: dict[str, Any]) -> dict[str, Any]:
    """A result of release 0.1.0, with the stamp that its inputs have today."""
    try:
        _, instance, settings = resolve(folder, {})
    except InputError:
        return result
    return result | {"inputs": stamp_of(settings, input_hashes(input_paths(settings, instance)))}

"""The trade-off and the simulation of a result folder, as sections of its report."""

from pathlib import Path
from typing import NamedTuple

from slotopt.experiments.planning.labels import Table
from slotopt.experiments.planning.records import ResultRecord, StudyRecord, read_record
from slotopt.experiments.planning.stamps import differences, stamp_of, why_foreign
from slotopt.experiments.reports import charts
from slotopt.experiments.reslotting import front_tables
from slotopt.experiments.reslotting.records import TradeoffRecord
from slotopt.experiments.simulation.records import SimulationRecord
from slotopt.experiments.simulation.tables import caption, results_table
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.hashes import input_hashes, input_paths
from slotopt.problems.io.sources import resolve
from slotopt.problems.io.tables.updating import Update


class Section(NamedTuple):
    """One study, as the report shows it."""

    title: str
    text: str
    chart: str  # SVG, or empty
    table: Table


def _tradeoff_section(front: TradeoffRecord) -> Section:
    moves = [point["moves"] for point in front["points"]]
    savings = [point["saving_percent"] for point in front["points"]]
    star = (front["best"]["moves"], front["best"]["saving_percent"]) if front.get("finished", True) else None
    saved = "Less walking and reaching (%)" if front_tables.counts_levels(front) else "Less walking (%)"
    saved = "Less work (%)" if front_tables.counts_other_work(front) else saved
    return Section(
        title=front_tables.caption(front),
        text=front_tables.advice(front),
        chart=charts.lines({"": (moves, savings)}, "Moves", saved, star=star),
        table=front_tables.table(front),
    )


def _simulation_section(study: SimulationRecord, result: ResultRecord) -> Section:
    text = caption(study)
    if "inputs" in study and "inputs" in result and (other := differences(study["inputs"], result["inputs"])):
        text += f" It ran with other {', '.join(other)} than the plan was made with."
    return Section(title="Simulation", text=text, chart="", table=results_table(study))


def study_sections(update: Update, result: ResultRecord) -> tuple[list[Section], list[str]]:
    """Return a section for each study that belongs to the result, and a note on each that does not."""
    sections = []
    notes = []

    def belongs(name: str, study: StudyRecord) -> bool:
        is_newer = "inputs" in study and "inputs" not in result
        reason = why_foreign(study, _stamped_now(update.folder, result) if is_newer else result)
        if reason:
            notes.append(f"The report leaves out {name}, since {reason}.")
        return not reason

    if path := update.coming("tradeoff.json"):
        front = read_record(path, TradeoffRecord)
        if belongs("tradeoff.json", front):
            sections.append(_tradeoff_section(front))
    if path := update.coming("simulation.json"):
        simulation = read_record(path, SimulationRecord)
        if belongs("simulation.json", simulation):
            sections.append(_simulation_section(simulation, result))
    return sections, notes


def _stamped_now(folder: Path, result: ResultRecord) -> ResultRecord:
    """A result of release 0.1.0, with the stamp that its inputs have today."""
    try:
        _, instance, settings = resolve(folder, {})
    except InputError:
        return result
    stamped = result.copy()
    stamped["inputs"] = stamp_of(settings, input_hashes(input_paths(settings, instance)))
    return stamped

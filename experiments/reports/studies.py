"""The trade-off and the simulation of a result folder, as sections of its report."""

import math
from pathlib import Path
from typing import NamedTuple

from slotopt.experiments.planning.labels import Table
from slotopt.experiments.planning.records import ResultRecord, StudyRecord, read_record
from slotopt.experiments.planning.stamps import differences, stamp_of, why_foreign
from slotopt.experiments.planning.wording import reserve_moves
from slotopt.experiments.reports import charts
from slotopt.experiments.reports.recommendation import gain_as_a_point
from slotopt.experiments.reslotting import front_tables
from slotopt.experiments.reslotting.records import TradeoffPoint, TradeoffRecord
from slotopt.experiments.simulation.records import SimulationRecord
from slotopt.experiments.simulation.tables import caption, conclusion, results_table, short_names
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
    conclusion: str = ""


class Studies(NamedTuple):
    """The studies in a result's folder."""

    sections: list[Section]  # of those that belong to the result
    front: TradeoffRecord | None
    left_out: list[str]  # a note on each that does not belong


def _delivered(front: TradeoffRecord, result: ResultRecord) -> TradeoffPoint | None:
    """The result's own plan, in the terms of the trade-off's points."""
    judgement = result.get("judgement")
    if judgement is None or judgement["reference"] != "today":
        return None
    # Under hours, a run's saving is net of moving, and a point's is not.
    saving = judgement["labour_saving"] if "hours" in judgement else judgement["savings"]["today"]
    gain = gain_as_a_point(result, front)
    return {
        "moves": result["moves"],
        "mean_tour": judgement["mean_tour"]["plan"],
        "saving_percent": saving["percent"],
        "saving_low": saving["low"],
        "saving_high": saving["high"],
        "payback": result["payback"],
        "net_money": math.nan if gain is None else gain,
        "reserve_moves": reserve_moves(result),
    }


def _beside_the_best(front: TradeoffRecord, delivered: TradeoffPoint | None) -> str:
    if delivered is None or not front.get("finished", True):
        return ""
    if math.isnan(delivered["net_money"]):
        return "This plan assumes other times or wages, so the advice at the top leaves these points aside."
    own, best = delivered["net_money"], front["best"]["net_money"]
    return f"In net wages, this plan comes to {own:z,.0f}, and the best other point to {best:z,.0f}."


def _tradeoff_section(front: TradeoffRecord, result: ResultRecord) -> Section:
    moves = [point["moves"] for point in front["points"]]
    savings = [point["saving_percent"] for point in front["points"]]
    delivered = _delivered(front, result)
    marked = {"Best point": front["best"] if front.get("finished", True) else None, "This plan": delivered}
    marks = {label: (point["moves"], point["saving_percent"]) for label, point in marked.items() if point}
    saved = "Less walking and reaching (%)" if front_tables.counts_levels(front) else "Less walking (%)"
    saved = "Less work (%)" if front_tables.counts_other_work(front) else saved
    return Section(
        title=front_tables.caption(front),
        text=front_tables.advice(front),
        chart=charts.lines({"": (moves, savings)}, "Moves", saved, marks=marks),
        table=front_tables.table(front, delivered),
        conclusion=_beside_the_best(front, delivered),
    )


def _simulation_section(study: SimulationRecord, result: ResultRecord) -> Section:
    text = caption(study)
    if "inputs" in study and "inputs" in result and (other := differences(study["inputs"], result["inputs"])):
        text += f" It ran with other {', '.join(other)} than the plan was made with."
    minutes = [each["minutes_per_order"]["mean"] for each in study["results"]]
    by_name = dict(zip(short_names(study), minutes, strict=True))
    chart = charts.bars(by_name, "Minutes an order", form="{:,.2f}") if len(minutes) > 1 else ""
    return Section("Simulation", text, chart, results_table(study), conclusion(study))


def studies_of(update: Update, result: ResultRecord) -> Studies:
    """Return the trade-off and the simulation that the updated folder will hold."""
    sections = []
    notes = []
    front = None

    def belongs(name: str, study: StudyRecord) -> bool:
        is_newer = "inputs" in study and "inputs" not in result
        reason = why_foreign(study, _stamped_now(update.folder, result) if is_newer else result)
        if reason:
            notes.append(f"The report leaves out {name}, since {reason}.")
        return not reason

    if path := update.coming("tradeoff.json"):
        stored = read_record(path, TradeoffRecord)
        if belongs("tradeoff.json", stored):
            front = stored
            sections.append(_tradeoff_section(front, result))
    if path := update.coming("simulation.json"):
        simulation = read_record(path, SimulationRecord)
        if belongs("simulation.json", simulation):
            sections.append(_simulation_section(simulation, result))
    return Studies(sections, front, notes)


def _stamped_now(folder: Path, result: ResultRecord) -> ResultRecord:
    """A result of release 0.1.0, with the stamp that its inputs have today."""
    try:
        _, instance, settings = resolve(folder, {})
    except InputError:
        return result
    stamped = result.copy()
    stamped["inputs"] = stamp_of(settings, input_hashes(input_paths(settings, instance)))
    return stamped

"""The files that a comparison leaves."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from slotopt.experiments.campaigns import comparison_tables as tables
from slotopt.experiments.campaigns.comparison_figures import OVERALL_FIGURES, comparison_figures, figure_names
from slotopt.experiments.campaigns.folder import provenance
from slotopt.experiments.campaigns.page_section import Section
from slotopt.experiments.campaigns.records import ALL_PROBLEMS, ComparisonSummary, NamedRun
from slotopt.experiments.reports.latex_tables import latex
from slotopt.experiments.reports.pages import write_page
from slotopt.experiments.reports.paper_figure import PageFigure, figure_labels, write_figures
from slotopt.experiments.reports.paper_table import PaperTable, markdown
from slotopt.problems.common.errors import counted
from slotopt.problems.io.tables.writing import write_atomically, write_json


def _sections(summary: ComparisonSummary, figures: Mapping[str, PageFigure]) -> list[Section]:
    def section(problem: str, heading: str, table: PaperTable | None, names: Sequence[str]) -> Section:
        tests = tables.tests_table(summary, problem)
        return Section(
            heading,
            tables=[table] if table else [],
            figures=[figures[name] for name in names if name in figures],
            tests=[tests] if tests else [],
        )

    problems = list(summary["best_known"])
    sections = []
    if len(problems) > 1:
        sections.append(section(ALL_PROBLEMS, "All problems", tables.overall_table(summary), OVERALL_FIGURES))
    for problem in problems:
        names = figure_names(problem) + (OVERALL_FIGURES if len(problems) == 1 else ())
        sections.append(section(problem, problem, tables.standings_table(summary, problem), names))
    sections[0] = sections[0]._replace(remarks=tables.remarks(summary))
    return sections


def _method(summary: ComparisonSummary) -> list[str]:
    seeds = summary["seeds"]
    done = sum(row["runs"] for row in summary["standings"])
    notes = [
        f"{counted(done, 'run')} done, paired on the seeds {seeds[0]} to {seeds[-1]}.",
        "The best is in bold. Spread is the standard deviation, and the gap is that of the mean.",
    ]
    if len(summary["holdout_references"]) < len(summary["best_known"]):
        notes.append("The time or iterations to a gap are the median, with how many runs got there.")
    if summary["holdout_references"]:
        notes.append(
            "Where orders are held out, every row, figure and test is in the cost of those orders. That is "
            "known only at a run's end. For convergence and the time to a gap, compare with --holdout 0."
        )
    notes.append(
        "A verdict is on the first strategy of its row, at the 5% level. The effect is the rank-biserial "
        "correlation, with ties counted: +1 if that strategy wins every pair."
    )
    for label, name in figure_labels(summary["labels"]).items():
        if name != label:
            notes.append(f"In the figures, {name} stands for {label}")
    return notes + provenance(summary)


def write_comparison(folder: Path, summary: ComparisonSummary, runs: Sequence[NamedRun]) -> None:
    """Write summary.json, tables.md, tables.tex, figures/ and report.html to a comparison's folder."""
    write_json(folder / "summary.json", summary)
    shown = tables.all_tables(summary)
    warnings = tables.warnings(summary)
    remarks = tables.remarks(summary)
    write_atomically(
        folder / "tables.md", markdown([" ".join(summary["verdict"]), *warnings], shown, remarks)
    )
    write_atomically(folder / "tables.tex", latex(shown, warnings + remarks))
    figures = write_figures(folder / "figures", comparison_figures(summary, runs))
    write_page(
        folder / "report.html",
        "experiment.html",
        title="Comparison of strategies",
        verdict=summary["verdict"],
        warnings=warnings,
        sections=_sections(summary, figures),
        notes=_method(summary),
    )

"""A comparison's tables and remarks, for the terminal, the page, Markdown and LaTeX.

A problem's rows, tests and figures are all in one measure: the held-out cost if there is one.
"""

from collections import defaultdict
from typing import NamedTuple

from slotopt.experiments.campaigns.records import (
    ALL_PROBLEMS,
    ComparisonSummary,
    FriedmanTest,
    ProblemTest,
    Standing,
)
from slotopt.experiments.campaigns.resuming import resuming_remarks
from slotopt.experiments.campaigns.wording import duration, listed, p_value, problems_ranked
from slotopt.experiments.planning.wording import unfair_test
from slotopt.experiments.reports.paper_table import PaperTable
from slotopt.experiments.reports.short_labels import slug
from slotopt.problems.common.errors import counted

_ENOUGH_PROBLEMS = 10  # with fewer, the chi-squared curve gives only a rough p for Friedman's test


class _Scores(NamedTuple):
    """A row's figures, in the measure by which its problem is judged."""

    best: float
    mean: float
    spread: float | None
    gap_percent: float | None
    rank: int


def _scores(row: Standing) -> _Scores:
    if (mean := row["holdout_cost"]) is None:
        return _Scores(row["best"], row["mean"], row["spread"], row["gap_percent"], row["rank"])
    return _Scores(
        row["holdout_best"], mean, row["holdout_spread"], row["holdout_gap_percent"], row["holdout_rank"]
    )


def counts_iterations(summary: ComparisonSummary) -> bool:
    """Return whether progress is shown by iterations: if they alone are the budget, and a fair one."""
    budget = summary["experiment"]["budget"]
    if not budget["iterations"] or budget["seconds"] is not None or summary["warnings"]:
        return False
    # Runs of earlier releases have only their seconds.
    timed = [row for row in summary["standings"] if row.get("seconds_to_target") is not None]
    return bool(timed) and all(row["iterations_to_target"] is not None for row in timed)


def _to_target(row: Standing, in_iterations: bool) -> str:
    reached = f"({row['reached_target']}/{row['runs']})"
    median = row["iterations_to_target"] if in_iterations else row["seconds_to_target"]
    if median is None:
        return reached
    return f"{median:,.0f} it. {reached}" if in_iterations else f"{duration(median)} {reached}"


def _decimals(cost: float) -> int:
    if abs(cost) >= 1e5:
        return 0
    return 2 if abs(cost) >= 10 or cost == 0 else 4


def standings_table(summary: ComparisonSummary, problem: str) -> PaperTable:
    """Return the table of each strategy's costs, gap and rank on a problem, with the best in bold."""
    rows = [row for row in summary["standings"] if row["problem"] == problem]
    scores = {row["strategy"]: _scores(row) for row in rows if row["runs"]}
    lowest = min((each.best for each in scores.values()), default=0.0)
    cost = f"{{:,.{_decimals(lowest)}f}}".format
    is_held_out = problem in summary["holdout_references"]
    in_iterations = counts_iterations(summary)
    to_target = f"To {summary['target_gap']:g}%"

    header = ["Strategy", "Runs", "Best", "Mean", "Spread", "Gap", to_target, "Rank"]
    if all(row["runs"] == len(summary["seeds"]) for row in rows):
        header.remove("Runs")
    if is_held_out:
        header.remove(to_target)  # traces are of the cost in-sample
    lines = []
    bold = set()
    for number, row in enumerate(rows):
        cells = {"Strategy": row["strategy"], "Runs": str(row["runs"])}
        if own := scores.get(row["strategy"]):
            cells |= {"Best": cost(own.best), "Mean": cost(own.mean), "Rank": str(own.rank)}
            cells[to_target] = _to_target(row, in_iterations)
            if own.spread is not None:
                cells["Spread"] = "copies" if row["copies"] else cost(own.spread)
            if own.gap_percent is not None:
                cells["Gap"] = f"{own.gap_percent:z.3f}%"
            if own.rank == 1:
                bold |= {(number, header.index("Strategy")), (number, header.index("Mean"))}
            if cost(own.best) == cost(lowest):
                bold.add((number, header.index("Best")))
        lines.append([cells.get(name, "") for name in header])

    if is_held_out:
        title = f"{problem}: held-out costs, with gaps to the best found"
    else:
        best = "found" if summary["best_known"][problem] is None else "known"
        title = f"{problem}: costs, with gaps to the best {best}"
    return PaperTable(f"costs:{slug(problem)}", title, header, lines, bold=bold)


def _friedman_sentence(test: FriedmanTest) -> str:
    sentence = (
        f"Friedman's test over {test['problems']} problems: statistic {test['statistic']:.2f}, "
        f"p = {p_value(test['p'])}, {test['verdict']}."
    )
    if test["problems"] < _ENOUGH_PROBLEMS:
        sentence += f" With fewer than {_ENOUGH_PROBLEMS} problems, this p is only approximate."
    return sentence


def overall_table(summary: ComparisonSummary) -> PaperTable | None:
    """Return the table of mean ranks, with Friedman's test under it. One problem alone has none."""
    rows = summary["overall"]
    problems = len(summary["best_known"])
    if problems < 2 or not rows:
        return None
    over = problems_ranked(rows[0]["problems"], problems)
    leading = [number for number, row in enumerate(rows) if row["strategy"] in summary["leaders"]]
    return PaperTable(
        name="ranks",
        title=f"Mean ranks over {over}",
        header=["Strategy", "Mean rank", "Times first", "Above the best mean"],
        rows=[
            [row["strategy"], f"{row['mean_rank']:.2f}", str(row["first"]), f"{row['excess_percent']:.3f}%"]
            for row in rows
        ],
        bold={(number, column) for number in leading for column in (0, 1)},
        notes=[_friedman_sentence(summary["friedman"])] if summary["friedman"] else [],
    )


def _test_row(test: ProblemTest) -> list[str]:
    """The verdict is on the row's first strategy, so that long labels are not repeated."""
    counts = f"{test['wins']}/{test['ties']}/{test['losses']}"
    if test["outcome"] == "untested":
        found = "lower" if test["wins"] else "higher" if test["losses"] else "equal"
        return [test["a"], test["b"], counts, "", "", f"{found} cost; no test of copies"]
    verdict = test["outcome"] if test["outcome"] in ("better", "worse") else test["verdict"]
    if test["copies"]:
        verdict += " (one-sample)"
    return [test["a"], test["b"], counts, p_value(test["p_holm"]), f"{test['effect']:+.2f}", verdict]


def tests_table(summary: ComparisonSummary, problem: str) -> PaperTable | None:
    """Return the table of paired tests on a problem or on ``ALL_PROBLEMS``, or None if there are none."""
    rows = [_test_row(test) for test in summary["tests"] if test["problem"] == problem]
    if not rows:
        return None
    against = "" if summary["control"] is None else " against the control"
    if problem == ALL_PROBLEMS:
        name = "tests"
        title = f"Wilcoxon tests{against}, paired by problem, with Holm's correction"
    else:
        name = f"tests:{slug(problem)}"
        measure = " of the held-out cost" if problem in summary["holdout_references"] else ""
        title = f"{problem}: Wilcoxon tests{measure}{against}, paired by seed, with Holm's correction"
    header = ["Strategy", "Against", "Won/tied/lost", "p", "Effect", "Verdict"]
    return PaperTable(name, title, header, rows, text_columns=(0, 1, 5))


def all_tables(summary: ComparisonSummary, with_seed_tests: bool = True) -> list[PaperTable]:
    """Return the tables over all problems, and then each problem's, with or without its tests."""
    tables = [overall_table(summary), tests_table(summary, ALL_PROBLEMS)]
    for problem in summary["best_known"]:
        tables.append(standings_table(summary, problem))
        if with_seed_tests:
            tables.append(tests_table(summary, problem))
    return [table for table in tables if table is not None]


def warnings(summary: ComparisonSummary) -> list[str]:
    """Return what a reader must know before trusting the verdict."""
    notes = []
    if not summary["finished"]:
        notes.append("The comparison is not finished, so this may change. The same command goes on with it.")
    hindsight = {row["problem"]: row["hindsight"] for row in summary["standings"] if row.get("hindsight")}
    notes += [f"{problem}: {unfair_test(reason)}" for problem, reason in hindsight.items()]
    return notes + summary["warnings"] + summary["remarks"] + resuming_remarks(summary)


def _runs_not_done(summary: ComparisonSummary) -> list[str]:
    by_label = defaultdict(list)
    for row in summary["standings"]:
        if row["not_done"]:
            by_label[row["strategy"]].append(row)
    return [
        f"{label} on {listed([row['problem'] for row in rows], most=4)}: "
        f"{counted(sum(row['not_done'] for row in rows), 'run')} not done. {rows[0]['error']}"
        for label, rows in by_label.items()
    ]


def remarks(summary: ComparisonSummary) -> list[str]:
    """Return the sentences to show under a comparison's tables."""
    notes = []
    if any(row["copies"] for row in summary["standings"]):
        notes.append(
            "Copies are runs that give one result on every seed. Two strategies of copies are one pair, "
            "which allows no test. Against runs that vary, the test is valid: it is the one-sample test "
            "of those runs against that result."
        )
    return notes + _runs_not_done(summary)

"""A comparison's tables, for the terminal, the page, Markdown and LaTeX."""

import re
from collections.abc import Sequence

from slotopt.experiments.campaigns.records import ComparisonSummary, Standing
from slotopt.experiments.campaigns.resuming import resuming_remarks
from slotopt.experiments.campaigns.standings import ALL_PROBLEMS
from slotopt.experiments.campaigns.statistics import ALPHA
from slotopt.experiments.planning.labels import TitledTable
from slotopt.experiments.planning.wording import unfair_test

_FEWEST_PROBLEMS = 5  # for a verdict from Friedman's test
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}


def _cell(value: float | None, form: str) -> str:
    return "" if value is None else form.format(value)


def _standing(row: Standing, held_out: bool) -> list[str]:
    cost = "{:,.0f}" if abs(row.get("mean", 0)) >= 1e5 else "{:,.2f}"
    reached = (
        f"{_cell(row.get('seconds_to_target'), '{:.2f} s ')}({row.get('reached_target', 0)}/{row['runs']})"
    )
    cells = [row["strategy"]]
    cells += [_cell(value, cost) for value in (row.get("best"), row.get("mean"), row.get("spread"))]
    cells += [
        _cell(row.get("gap_percent"), "{:.3f}%"),
        reached if row["runs"] else "",
        _cell(row.get("rank"), "{}"),
    ]
    if held_out:
        cells += [_cell(row.get("holdout_cost"), "{:,.1f}"), _cell(row.get("holdout_rank"), "{}")]
    return cells


def standings_tables(summary: ComparisonSummary) -> list[TitledTable]:
    """Return a table for each problem, with each strategy's costs, gap and rank."""
    tables = []
    for problem, known in summary["best_known"].items():
        rows = [row for row in summary["standings"] if row["problem"] == problem]
        held_out = any(row.get("holdout_rank") for row in rows)
        header = ["Strategy", "Best", "Mean", "Spread", "Gap", f"To {summary['target_gap']:g}%", "Rank"]
        title = f"{problem}: gaps to the best {'found' if known is None else 'known'} cost"
        if held_out:
            header += ["Held out", "Rank"]
        tables.append(TitledTable(title, header, [_standing(row, held_out) for row in rows]))
    return tables


def tests_tables(summary: ComparisonSummary) -> list[TitledTable]:
    """Return a table of paired tests for each problem, and one over all problems if there are several."""
    tables = []
    for problem in (*summary["best_known"], ALL_PROBLEMS):
        held_out = any(r.get("holdout_rank") for r in summary["standings"] if r["problem"] == problem)
        rows = [
            [
                f"{t['a']} against {t['b']}",
                str(t["pairs"]),
                f"{t['p_holm']:.3g}",
                f"{t['effect']:+.2f}",
                t["verdict"],
            ]
            for t in summary["tests"]
            if t["problem"] == problem
        ]
        if rows:
            measure = " of the held-out cost" if held_out else ""
            title = f"{problem}: paired Wilcoxon tests{measure}, with Holm's correction"
            tables.append(TitledTable(title, ["Strategies", "Pairs", "p", "Effect", "Verdict"], rows))
    return tables


def remarks(summary: ComparisonSummary) -> list[str]:
    """The sentences to show under a comparison's tables."""
    notes = []
    if not summary["finished"]:
        notes.append("The comparison is not finished. The same command goes on with it.")
    if test := summary["friedman"]:
        ranks = sorted(test["mean_ranks"].items(), key=lambda each: each[1])
        verdict = "the strategies differ" if test["p"] < ALPHA else "no clear difference"
        verdict = "too few problems to tell" if test["problems"] < _FEWEST_PROBLEMS else verdict
        notes.append(
            f"Friedman's test over {test['problems']} problems: p = {test['p']:.3g}, {verdict}. "
            f"Mean ranks: {', '.join(f'{name} {rank:.2f}' for name, rank in ranks)}."
        )
    hindsight = {row["problem"]: row["hindsight"] for row in summary["standings"] if row.get("hindsight")}
    notes += [f"{problem}: {unfair_test(reason)}" for problem, reason in hindsight.items()]
    notes += resuming_remarks(summary)
    notes += [
        f"{row['strategy']} on {row['problem']}: {row['not_done']} runs not done. {row['error']}"
        for row in summary["standings"]
        if row["not_done"]
    ]
    return notes


def markdown(tables: Sequence[TitledTable]) -> str:
    """Return the tables as Markdown, with their text escaped."""

    def plain(text: str) -> str:
        return re.sub(r"([\\|*_`<>\[\]])", r"\\\1", text)

    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(map(plain, cells))} |\n"

    return "\n".join(
        f"**{plain(title)}**\n\n{line(header)}| --- |{' ---: |' * (len(header) - 1)}\n"
        f"{''.join(map(line, rows))}"
        for title, header, rows in tables
    )


def latex(tables: Sequence[TitledTable]) -> str:
    """Return the tables as LaTeX for the booktabs package, with their text escaped."""

    def plain(text: str) -> str:
        return re.sub(r"[\\~^<>|\[\]&%$#_{}]", lambda match: _LATEX.get(match[0], f"\\{match[0]}"), text)

    def line(cells: Sequence[str]) -> str:
        return f"{' & '.join(map(plain, cells))} \\\\\n"

    return "% Needs \\usepackage{booktabs}\n" + "\n".join(
        f"\\begin{{table}}\n\\centering\n\\caption{{{plain(title)}}}\n"
        f"\\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}\n\\toprule\n{line(header)}\\midrule\n"
        f"{''.join(map(line, rows))}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n"
        for title, header, rows in tables
    )

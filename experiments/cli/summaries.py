"""How a plan looks in the terminal."""

from collections.abc import Mapping
from typing import Any

from slotopt.experiments.cli.console import say, show_table
from slotopt.experiments.cli.picture import show_picture
from slotopt.experiments.planning import batching_gain, measure_wording, wording
from slotopt.experiments.planning.records import Evaluation, ResultRecord
from slotopt.experiments.planning.running import Outcome
from slotopt.problems.common.arrays import Plan
from slotopt.problems.problem import Problem

_MOST_ROWS = 60
_MOST_SKUS = 20  # named in one group


def show_evaluation(problem: Problem, plan: Plan, figures: Evaluation, details: Mapping[str, Any]) -> None:
    """Print a plan's picture, its figures and the rules that it breaks.

    ``details`` are the notes of the search that found it, if any.
    """
    show_picture(problem, plan)
    show_table(
        wording.heading(problem.name, len(problem.items), problem.size),
        ("", ""),
        wording.figures(figures, details),
    )
    for breach in figures["breaches"][:_MOST_ROWS]:
        say(f"Breaks a rule. {breach}", "red")
    if note := wording.CASE_NOTES.get(problem.name):
        say(note, "dim")


def show_outcome(outcome: Outcome, explain: bool) -> None:
    """Print a run's plan, its savings and the advice. With ``explain``, the strategy's steps come first."""
    values = outcome.as_dict()
    if explain:
        _explain(outcome.problem, values["objective"], values["details"])
    leads_with_savings = "hours" in values.get("judgement", {})
    if leads_with_savings:
        say(wording.headline(values), "bold")
        _show_savings(values, wording.answers(values)[1:])
    show_evaluation(outcome.problem, outcome.result.plan, values, values["details"])
    if measure := measure_wording.table(values):
        show_table(*measure)
        say(measure_wording.explanation_of(values), "dim")
    say(wording.search(values), "dim")
    if not leads_with_savings:
        _show_savings(values, wording.answers(values))
    for sentence in wording.left_out(values):
        say(sentence, "dim")
    if doubts := outcome.problem.read_log.doubts:
        say(f"\n{wording.DOUBTS}", "bold")
        for doubt in doubts:
            say(f"- {doubt}", "yellow")


def _show_savings(values: ResultRecord, sentences: list[str]) -> None:
    stressed = []
    if "judgement" in values:
        show_table(wording.judged_on(values), *wording.baselines(values["judgement"]))
        if four_figures := batching_gain.table(values["judgement"]):
            show_table(*four_figures)
        say()
        stressed = [wording.headline(values), wording.advice(values)]
    for sentence in sentences:
        say(sentence, "bold" if sentence in stressed else None)


def _braces(skus: list[str]) -> str:
    more = f", and {len(skus) - _MOST_SKUS:,} more" if len(skus) > _MOST_SKUS else ""
    return "{" + ",".join(skus[:_MOST_SKUS]) + more + "}"


def _explain(problem: Problem, objective: str, details: dict[str, Any]) -> None:
    if "ranking" not in details:
        show_table("What the strategy noted", ("", ""), details.items(), text_columns=2)
        return
    rows = []
    first = 1
    for sku in details["ranking"][:_MOST_ROWS]:
        item = problem.items.index[sku]
        last = first + problem.items.faces[item] - 1
        ranks = f"{first}-{last}" if last > first else first
        rows.append((sku, f"{problem.throughput[item]:,.0f}", f"{problem.ratio[item]:,.1f}", ranks))
        first = last + 1
    title = f"Ranking phase (Table 2): cost {details['ranking_cost']:,.2f}"
    show_table(title, ("Item", "Throughput", "Ratio", "Slots by rank"), rows)

    merges = []
    groups: dict[str, list[str]] = {}
    for level, (sku, other, similarity) in enumerate(details["merges"][:_MOST_ROWS], 1):
        a, b = sorted((groups.get(name, [name]) for name in (sku, other)), key=len, reverse=True)
        merges.append((level, f"Merge {_braces(a)} and {_braces(b)}", f"{similarity:.2f}"))
        groups |= dict.fromkeys(a + b, a + b)
    show_table("Clustering phase (Table 3)", ("Level", "Groups", "Similarity"), merges, text_columns=2)

    tries = []
    for tried in details["interchanges"][:_MOST_ROWS]:
        if tried["exchange"]:
            move = f"Exchange the neighbours {tried['candidate']} and {tried['after']}"
        else:
            move = f"Move {tried['candidate']} to just after {tried['after']}"
        tries.append((tried["level"], move, f"{tried['cost']:,.2f}", "Yes" if tried["kept"] else "No"))
    title = f"Interchanging phase (Table 4), judged by the {objective} cost"
    show_table(title, ("Level", "Move", "Cost", "Improves?"), tries, text_columns=2)
    say("A level has no row if it has nothing to try, as its group already stands together.", "dim")
    if len(details["ranking"]) > _MOST_ROWS:
        say(f"Each table shows its first {_MOST_ROWS} rows. result.json has them all.", "dim")
    say()

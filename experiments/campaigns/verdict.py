"""Who won a comparison, and how sure that is."""

from collections import defaultdict
from collections.abc import Sequence

from slotopt.experiments.campaigns.records import ALL_PROBLEMS, Outcome, ProblemTest, Standings
from slotopt.experiments.campaigns.scores import rank_by_score
from slotopt.experiments.campaigns.statistics import FEWEST_PROBLEMS, pairs_needed
from slotopt.experiments.campaigns.wording import listed, p_value, problems_ranked
from slotopt.problems.common.errors import counted

_REVERSED: dict[Outcome, Outcome] = {"better": "worse", "worse": "better"}
#: Where tied leaders fare differently against a rival, the first of these speaks for them all.
_LEAST_SURE_FIRST: tuple[Outcome, ...] = ("worse", "too few", "unclear", "untested", "better")


def _outcome_for(label: str, test: ProblemTest) -> Outcome:
    """A test's outcome, as one of its two strategies sees it."""
    return test["outcome"] if test["a"] == label else _REVERSED.get(test["outcome"], test["outcome"])


def _between(label: str, rival: str, tests: Sequence[ProblemTest]) -> list[ProblemTest]:
    return [test for test in tests if {test["a"], test["b"]} == {label, rival}]


def _rivals_by_outcome(
    sides: Sequence[str], rivals: Sequence[str], tests: Sequence[ProblemTest]
) -> dict[Outcome, list[str]]:
    """The rivals, by how all of the ``sides`` fared against them."""
    grouped = defaultdict(list)
    for rival in rivals:
        outcomes = [_outcome_for(side, test) for side in sides for test in _between(side, rival, tests)]
        if outcomes:
            grouped[min(outcomes, key=_LEAST_SURE_FIRST.index)].append(rival)
    return dict(grouped)


def _significance(sides: Sequence[str], rivals: Sequence[str], tests: Sequence[ProblemTest]) -> str:
    """The largest corrected p among the significant tests of these sides and rivals."""
    own = [test for side in sides for rival in rivals for test in _between(side, rival, tests)]
    p_values = [test["p_holm"] for test in own if test["outcome"] in _REVERSED]
    return f"(p {'=' if len(p_values) == 1 else '≤'} {p_value(max(p_values))})"


def _certainty(
    subject: str, sides: Sequence[str], rivals: Sequence[str], tests: Sequence[ProblemTest], paired_on: str
) -> list[str]:
    """Sentences on how the ``sides``, which are called ``subject``, fared in the tests."""
    grouped = _rivals_by_outcome(sides, rivals, tests)
    findings = []
    outcome: Outcome
    for outcome in ("better", "worse"):
        if names := grouped.get(outcome):
            findings.append(
                f"significantly {outcome} than {listed(names)} {_significance(sides, names, tests)}"
            )
    if names := grouped.get("unclear"):
        findings.append(f"not clearly different from {listed(names)}")
    sentences = [f"{subject} is {', and '.join(findings)}."] if findings else []
    if names := grouped.get("too few"):
        whom = "" if names == list(rivals) else f" against {listed(names)}"
        needed = pairs_needed(sum(test["outcome"] != "untested" for test in tests))
        sentences.append(f"There are too few {paired_on} for a paired test{whom}, which needs {needed}.")
    if names := grouped.get("untested"):
        sentences.append(f"There is no test against {listed(names)}, as each gives one result on every seed.")
    return sentences


def _lead(summary: Standings) -> str:
    leaders = summary["leaders"]
    problems = list(summary["best_known"])
    has = "has" if len(leaders) == 1 else "tie for"
    if len(problems) == 1:
        cost = "held-out cost" if summary["holdout_references"] else "cost"
        return f"{listed(leaders)} {has} the lowest mean {cost} on {problems[0]}."
    best = summary["overall"][0]
    over = problems_ranked(best["problems"], len(problems))
    return f"{listed(leaders)} {has} the best mean rank, {best['mean_rank']:.2f}, over {over}."


def _on_single_problems(leader: str, summary: Standings) -> str:
    """What the seeds show of the leader, problem by problem."""
    first = [
        row["problem"]
        for row in summary["standings"]
        if row["strategy"] == leader and rank_by_score(row) == 1
    ]
    sentence = f"{leader} is first on {len(first)} of {len(summary['best_known'])} problems"
    if not first or summary["control"] not in (None, leader):
        return f"{sentence}."
    if all(
        test["outcome"] in ("too few", "untested") for test in summary["tests"] if test["problem"] in first
    ):
        return f"{sentence}. The seeds allow no test on a single problem."
    sweeps = 0
    for problem in first:
        own = [t for t in summary["tests"] if t["problem"] == problem and leader in (t["a"], t["b"])]
        if {_outcome_for(leader, test) for test in own} == {"better"}:
            sweeps += 1
    if not sweeps:
        return f"{sentence}, but on none significantly ahead of all others."
    return f"{sentence}, and on {sweeps} significantly ahead of all others."


def verdict(summary: Standings) -> list[str]:
    """Return a sentence on who leads the comparison, and then those on how sure that is."""
    leaders = summary["leaders"]
    done = list(dict.fromkeys(row["strategy"] for row in summary["standings"] if row["runs"]))
    if not done:
        return ["No run is done."]
    if len(done) == 1:
        return [f"Only {done[0]} has runs that are done, so there is nothing to compare it with."]
    if not leaders:
        return ["No problem was solved by all strategies, so none leads overall."]
    problems = list(summary["best_known"])
    several = len(problems) > 1
    tests = [
        test for test in summary["tests"] if test["problem"] == (ALL_PROBLEMS if several else problems[0])
    ]
    control = summary["control"]
    if control is None:
        sides = leaders
        subject = "It" if len(leaders) == 1 else "Each"
    else:
        sides = [control]
        subject = f"The control, {control},"
    rivals = [label for label in done if label not in sides]
    sentences = [
        _lead(summary),
        *_certainty(subject, sides, rivals, tests, "problems" if several else "seeds"),
    ]
    if control is not None and control not in done:
        sentences.append(f"There are no tests, as no run of the control, {control}, is done.")
    friedman = summary["friedman"]
    if friedman and friedman["problems"] >= FEWEST_PROBLEMS:
        sentences.append(f"Friedman's test: {friedman['verdict']} (p = {p_value(friedman['p'])}).")
    if several and len(leaders) == 1:
        sentences.append(_on_single_problems(leaders[0], summary))
    for leader in leaders:
        if missing := sum(row["not_done"] for row in summary["standings"] if row["strategy"] == leader):
            sentences.append(f"This leaves out {counted(missing, 'run')} that {leader} did not finish.")
    return sentences

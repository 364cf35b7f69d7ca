"""Speed and quality on QAPLIB."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import mean, median

from slotopt.experiments.benchmarks.peers import Baseline, compiled_baseline, scipy_faq, stock_ga
from slotopt.experiments.benchmarks.releases import PEER, Release
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.io.loading import load_problem
from slotopt.problems.problem import Problem

Row = Mapping[str, float | str | None]  # a benchmark's figures, by column
FOR_SPEED = ("tai50a", "tai100a", "tai150b")
TWELVE = (
    "nug30",
    "kra30a",
    "ste36a",
    "tai50a",
    "tai50b",
    "sko64",
    "lipa70a",
    "tai80a",
    "sko100a",
    "tai100b",
    "wil100",
    "tho150",
)
SOLVERS = ("auto", "baseline", "scipy", "ga", "stock-ga")


def rate(problem: Problem, strategy: str, seconds: float, seed: int, threads: int = 1) -> float:
    """Run a strategy for so many seconds, and return its iterations a second."""
    result = solve(problem, strategy, Budget(seconds), seed, threads=threads)
    return result.iterations / result.search_seconds


def speed(folder: Path, names: Sequence[str], seconds: float, rounds: int) -> Iterator[Row]:
    """The baseline, one thread and two threads take turns. Rates are medians, and ratios their quotients."""
    with compiled_baseline() as baseline:
        for name in names or FOR_SPEED:
            problem = load_problem(folder / f"{name}.dat")
            baselines, on_one, on_two = [], [], []
            for seed in range(rounds):
                peer = baseline.run(problem, seconds, seed)
                baselines.append(peer["iterations"] / peer["seconds"])
                on_one.append(rate(problem, "tabu", seconds, seed, threads=1))
                on_two.append(rate(problem, "tabu", seconds, seed, threads=2))
            yield {
                "instance": name,
                "baseline_a_second": round(median(baselines)),
                "tabu_a_second": round(median(on_one)),
                "ratio": median(on_one) / median(baselines),
                "two_threads_over_one": median(on_two) / median(on_one),
            }


def _cost(baseline: Baseline, solver: str, problem: Problem, seconds: float, seed: int) -> float:
    if solver == "baseline":
        return baseline.run(problem, seconds, seed)["cost"]
    if solver in ("scipy", "stock-ga"):
        return (scipy_faq if solver == "scipy" else stock_ga)(problem, seconds, seed)
    return solve(problem, solver, Budget(seconds), seed, threads=1).cost


def quality(
    folder: Path,
    names: Sequence[str],
    solvers: Sequence[str],
    seconds: float,
    seeds: int,
    peer: Path | None = None,
) -> Iterator[Row]:
    """The mean gap to the best known cost, in percent. The ``peer`` Python runs its own auto."""
    from slotopt.framework.registry import strategy_names

    rows = []
    solvers = solvers or SOLVERS
    known = dict.fromkeys((*SOLVERS, *strategy_names()))
    for solver in solvers:
        if solver not in known:
            raise unknown("solver", solver, known)
    with compiled_baseline() as baseline:
        for name in names or TWELVE:
            problem = load_problem(folder / f"{name}.dat")
            if not (best := problem.best_known):
                raise InputError(f"{name} has no best known cost above 0. Put {name}.sln beside it.")
            gaps = {}
            for solver in dict.fromkeys(solvers):
                costs = [_cost(baseline, solver, problem, seconds, seed) for seed in range(seeds)]
                gaps[solver] = 100 * (mean(costs) / best - 1)
            if peer is not None:
                source = {"source": folder / f"{name}.dat"}
                runs = (
                    Release(PEER, peer).measure(source, seconds, seed, threads=1) for seed in range(seeds)
                )
                gaps[PEER] = 100 * (mean(run.cost for run in runs) / best - 1)
            rows.append(gaps)
            yield {"instance": name, **gaps}
    means = {solver: mean(row[solver] for row in rows) for solver in rows[0]}
    yield {"instance": "mean", **means}

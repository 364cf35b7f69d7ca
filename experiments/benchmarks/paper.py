"""The paper's two experiments."""

from collections.abc import Iterator

from slotopt.experiments.benchmarks.qap import Row
from slotopt.experiments.simulation.study import interval, simulate
from slotopt.experiments.simulation.tables import interval_text
from slotopt.framework.budget import Budget
from slotopt.framework.solve import solve
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.generate import case_like_the_papers
from slotopt.problems.io.loading import load_problem

#: By picking rule: its label, and the paper's minutes an order for the old and the new layout.
TABLE_5 = {"route": ("Sequenced", 13.6, 11.2), "fcfs": ("First come first served", 14.0, 13.9)}
#: Items and slots.
TABLE_6_SIZES = (
    (6, 9),
    (8, 10),
    (9, 10),
    (10, 15),
    (12, 18),
    (15, 30),
    (16, 45),
    (17, 52),
    (20, 52),
    (30, 52),
)


def table_5(replications: int, seed: int) -> Iterator[Row]:
    """Minutes an order. Each replication has fresh orders, and a fresh random layout as the old one."""
    problem = load_problem("liu2004")
    obtained = solve(problem, "liu").plan
    for rule, (label, *printed) in TABLE_5.items():
        minutes = []
        for number in range(seed, seed + replications):
            plans = {"existing": solve(problem, "random", seed=number).plan, "obtained": obtained}
            results = simulate(problem, plans, number, rule=rule, replications=1)["results"]
            minutes.append([result["minutes_per_order"]["mean"] for result in results])
        existing, new = (interval_text(interval(each)) for each in zip(*minutes, strict=True))
        yield {
            "picking": label,
            "random_layout": existing,
            "lius_layout": new,
            "paper": "{} and {}".format(*printed),
        }


def table_6(seconds: float, exact_seconds: float, seed: int) -> Iterator[Row]:
    """Yield a row for each of the paper's sizes, with the cost and seconds of liu, auto and exact."""
    for items, slots in TABLE_6_SIZES:
        problem = case_like_the_papers(items, slots, seed)
        row: dict[str, float | str | None] = {"items": items, "slots": slots}
        for name, limit in (("liu", seconds), ("auto", seconds), ("exact", exact_seconds)):
            try:
                result = solve(problem, name, Budget(limit), seed, threads=1)
            except InputError:
                row |= {name: None, f"{name}_s": None, "proof": "too large"}
                continue
            took = result.trace[-1].seconds if name == "auto" else result.search_seconds
            row |= {name: round(result.cost, 1), f"{name}_s": took}
            if name == "exact":
                row["proof"] = "optimal" if result.details["optimal"] else f"≥ {result.details['bound']:,.1f}"
        yield row

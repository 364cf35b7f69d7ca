from typing import Literal

import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.strategies.guided import Guided
from slotopt.framework.strategies.liu import Liu
from slotopt.framework.strategy import param
from slotopt.operators.crossovers import CROSSOVERS
from slotopt.operators.mutations import MUTATIONS
from slotopt.operators.pymoo_adapter import Evolution, PlanCrossover, PlanMutation
from slotopt.operators.repair import kicked
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.problem import Problem

CrossoverName = Literal["order", "pmx", "cycle", "uniform", "cohesive"]
MutationName = Literal["swap", "insert", "inversion", "scramble", "block"]


class Ga(Guided):
    """A genetic algorithm on pymoo, with no local search. An iteration is a generation."""

    population: int = param(6, "Plans that survive each generation.", low=4, high=400, log=True)
    crossover: CrossoverName = param("cycle", "How two plans make a child.")
    mutation: MutationName = param("swap", "How a child is changed.")
    crossover_rate: float = param(0.86, "Share of children with two parents.", low=0, high=1)
    mutation_rate: float = param(0.95, "Share of children that are mutated.", low=0, high=1)
    start: Literal["auto", "random", "liu", "current"] = param(
        "auto", "The first plans: auto takes today's layout or the ranking, if any.", tune=False
    )

    def check(self, problem: Problem) -> None:
        if self.start == "liu":
            Liu().check(problem)
        if self.start == "current":
            problem.todays_layout("start=current")

    def improve(self, search: Search) -> None:
        first = search.start()
        if self.start == "liu":
            stage = search.stage(0.3, counted=False)
            Liu().run(stage)
            first = stage.best
        # pymoo's own work holds the GIL, so more threads would gain nothing.
        self._evolve(search, first)

    def _founders(self, search: Search, first: Plan) -> Array:
        if self.start == "random" or (search.problem.qap is not None and search.problem.today is None):
            return np.array([search.random_plan() for _ in range(self.population)])
        sizes = np.geomspace(2, max(len(first) / 10, 4), self.population - 1).astype(int)
        rules = search.objective.rules
        return np.array([first, *(kicked(rules, first, size, search.rng) for size in sizes)])

    def _evolve(self, search: Search, first: Plan) -> None:
        rules = search.objective.rules
        operators = (
            PlanCrossover(rules, CROSSOVERS[self.crossover], self.crossover_rate),
            PlanMutation(rules, MUTATIONS[self.mutation], self.mutation_rate),
        )
        evolution = Evolution.genetic(rules, search.rng, (self.population,) * 2, operators)
        plans = self._founders(search, first)
        while search.running:
            costs = _priced(search, plans)
            if len(costs):
                search.offer(plans[costs.argmin()], costs.min())
                evolution.tell(plans[: len(costs)], costs)
            search.count()
            if search.running:
                plans = evolution.ask()
                plans = plans if len(plans) else search.random_plan()[None]


def _priced(search: Search, plans: Array) -> Array:
    """One compiled call for all plans, unless that would run past the clock."""
    costs: list[float] = []

    def price(count: int) -> None:
        costs.extend(search.objective.costs(plans[len(costs) : len(costs) + count]))

    search.advance(price, len(plans), counted=False)
    return np.array(costs)

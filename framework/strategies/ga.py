"""The ga strategy: a plain genetic algorithm."""

from typing import Literal

import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.strategies.breeding import CrossoverChoice, MutationChoice, keeping_rules
from slotopt.framework.strategies.liu import Liu
from slotopt.framework.strategy import AimingStrategy, param
from slotopt.operators.pymoo_adapter import Evolution, PlanCrossover, PlanMutation
from slotopt.operators.repair import kicked
from slotopt.problems.common.arrays import Array, Plan
from slotopt.problems.problem import Problem

_LIU_SHARE = 0.3  # of the time, for making the first plan under start=liu


class Ga(AimingStrategy):
    """A genetic algorithm on pymoo, with no local search. An iteration is a generation."""

    population: int = param(6, "Plans that survive each generation.", low=4, high=400, log=True)
    crossover: CrossoverChoice = param("cycle", "How two plans make a child. Or FILE.py:function.")
    mutation: MutationChoice = param("swap", "How a child is changed. Or FILE.py:function.")
    crossover_rate: float = param(0.86, "Share of children with two parents.", low=0, high=1)
    mutation_rate: float = param(0.95, "Share of children that are mutated.", low=0, high=1)
    start: Literal["auto", "random", "liu", "current"] = param(
        "auto", "The first plans: auto takes today's layout or the ranking, if any.", tune=False
    )

    def check(self, problem: Problem) -> None:
        """Raise InputError if ``problem`` lacks what the chosen ``start`` needs."""
        if self.start == "liu":
            Liu().check(problem)
        if self.start == "current":
            problem.todays_layout("start=current")

    def run(self, search: Search) -> None:
        """Breed plans until the budget of ``search`` is spent, and offer each generation's best."""
        first = search.start()
        if self.start == "liu":
            stage = search.stage(_LIU_SHARE, counted=False)
            Liu().run(stage)
            first = stage.best
        # pymoo's own work holds the GIL, so more threads would gain nothing.
        self._evolve(search, first)

    def _founders(self, search: Search, first: Plan) -> Array:
        """Return the first generation: random plans, or ``first`` and ever more shuffled copies of it."""
        has_no_good_start = search.problem.qap is not None and search.problem.today is None
        if self.start == "random" or has_no_good_start:
            return np.array([search.random_plan() for _ in range(self.population)])
        # The copies differ from the first in two units, and so on up to a tenth of all.
        most_units = max(len(first) / 10, 4)
        founders = [first]
        for units in np.geomspace(2, most_units, self.population - 1).astype(int):
            founders.append(kicked(search.objective.rules, first, units, search.rng))
        return np.array(founders)

    def _evolve(self, search: Search, first: Plan) -> None:
        rules = search.objective.rules
        evolution = Evolution.genetic(
            rules,
            search.rng,
            self.population,
            PlanCrossover(rules, keeping_rules(self.crossover, search.problem), self.crossover_rate),
            PlanMutation(rules, keeping_rules(self.mutation, search.problem), self.mutation_rate),
        )
        plans = self._founders(search, first)
        while search.running:
            search.count()
            costs = _priced(search, plans)
            if len(costs):
                search.offer(plans[costs.argmin()], costs.min())
                evolution.tell(plans[: len(costs)], costs)
            if search.running:
                plans = evolution.ask()
                if not len(plans):  # every child was a duplicate
                    plans = np.array([search.random_plan()])


def _priced(search: Search, plans: Array) -> Array:
    """Return the cost of each plan, or of the first few if time runs out."""
    costs: list[float] = []

    def price(count: int) -> None:
        done = len(costs)
        costs.extend(search.objective.costs(plans[done : done + count]))

    search.advance(price, len(plans), counted=False)
    return np.array(costs)

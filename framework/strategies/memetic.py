"""The memetic strategy: a genetic algorithm with tabu search inside."""

import math

from slotopt.framework.search import Search
from slotopt.framework.strategies.breeding import CrossoverChoice, MutationChoice, keeping_rules
from slotopt.framework.strategies.tabu_driver import TabuDriver
from slotopt.framework.strategy import AimingStrategy, param
from slotopt.operators.pymoo_adapter import Evolution, PlanCrossover, PlanMutation
from slotopt.operators.repair import kicked
from slotopt.operators.tabu.walks import TabuSearch
from slotopt.problems.common.arrays import Plan

_MUTATION_RATE = 0.5


class Memetic(AimingStrategy):
    """A genetic algorithm on pymoo whose children are each improved by tabu search.

    Survivors must differ from one another, by a margin that shrinks to nothing as the budget runs
    out, so the population spreads first and converges last. An iteration is a tabu step.
    """

    population: int = param(20, "Plans that survive each generation.", low=2, high=100, log=True)
    depth: float = param(
        4.0, "Tabu steps for each child, in multiples of the slots.", low=1, high=1_000, log=True
    )
    tenure: float = param(2.0, "Longest ban, in multiples of the slots.", low=0.1, high=30, log=True)
    crossover: CrossoverChoice = param("cohesive", "How two plans make a child. Or FILE.py:function.")
    diversity: float = param(0.5, "Share of slots in which survivors first differ.", low=0, high=1)
    mutation: MutationChoice = param("swap", "How half of the children are changed. Or FILE.py:function.")

    def run(self, search: Search) -> None:
        """Evolve a population on each thread, until the budget of ``search`` is spent."""
        path = search.problem.floor.along_path
        tabu = TabuSearch(search.objective, search.start(), path, self.tenure)
        fast = tabu.model is not None
        search.parallel(lambda thread: self._evolve(TabuDriver(thread, tabu), fast))

    def _evolve(self, driver: TabuDriver, fast: bool) -> None:
        search = driver.search
        size = search.problem.size
        rules = search.objective.rules
        rng = search.rng

        def educated(plan: Plan) -> tuple[Plan, float]:
            plan, cost = driver.improve(plan, math.ceil(self.depth * size))
            return driver.shift_blocks(plan) if driver.has_blocks else (plan, cost)

        def newcomer() -> Plan:
            # Only the fast kernel can bring a random plan up to standard.
            return search.random_plan() if fast else kicked(rules, search.best, size // 10, rng)

        evolution = Evolution.genetic(
            rules,
            rng,
            self.population,
            PlanCrossover(rules, keeping_rules(self.crossover, search.problem)),
            PlanMutation(rules, keeping_rules(self.mutation, search.problem), _MUTATION_RATE),
            least_difference=lambda: self.diversity * (1 - search.progress),
            pressure=False,
        )
        children = [search.start()]
        children += [newcomer() for _ in range(self.population - 1) if not search.halted]
        while search.running:
            adults = [educated(child) for child in children if search.running]
            if search.running:
                plans, costs = zip(*adults, strict=True)
                evolution.tell(plans, costs)
                children = list(evolution.ask()) or [newcomer()]

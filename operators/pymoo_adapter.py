"""slotopt's problems and operators as pymoo's classes. pymoo has no types, so it stays behind this.

For pymoo's ``minimize`` there are ``PlanProblem``, ``PlanSampling``, ``PlanRepair``, ``PlanCrossover``,
``PlanMutation`` and ``SamePlans``. slotopt's own strategies drive pymoo through ``Evolution``.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.config import Config
from pymoo.core import crossover, duplicate, mutation, problem, selection, survival
from pymoo.core.population import Population
from pymoo.core.termination import NoTermination

from slotopt.operators.crossovers import Crossover
from slotopt.operators.mutations import Mutation
from slotopt.operators.pymoo_problem import PlanProblem as PlanProblem
from slotopt.operators.pymoo_problem import PlanRepair as PlanRepair
from slotopt.operators.pymoo_problem import PlanSampling as PlanSampling
from slotopt.operators.pymoo_problem import SharesProblemWhenCopied
from slotopt.problems.common.arrays import Array, checked_plans
from slotopt.problems.rules.checks import Rules

Config.warnings["not_compiled"] = False  # it would print to standard output
_MATING_ATTEMPTS = 3  # to fill a generation without duplicates; pymoo's 100 are slow once plans converge


def contents_of(rules: Rules, plans: Array) -> Array:
    """Return the kind of unit in each slot, for each row of ``plans``. Duplicates give equal rows."""
    contents = np.empty(plans.shape, np.int64)
    np.put_along_axis(contents, checked_plans(plans, len(rules.kind)), rules.kind[None], axis=1)
    return contents


class PlanCrossover(SharesProblemWhenCopied, crossover.Crossover):  # type: ignore[misc]
    """For an algorithm's ``crossover=``: makes one child of two plans, by a slotopt crossover.

    The parents must be permutations. If they keep the rules, as ``PlanSampling``'s do, so does the child.

    Args:
        rules: The problem's ``rules``.
        function: One from ``slotopt.operators.crossovers``, or any function that takes
            ``(rules, a, b, rng)`` and returns a plan.
        probability: The share of children that are crossed. The others copy one parent.
    """

    def __init__(self, rules: Rules, function: Crossover, probability: float = 1.0) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=probability)
        self.rules = rules
        self.function = function

    def _do(self, problem: Any, parents: Array, *_: Any, random_state: Any, **__: Any) -> Array:
        size = len(self.rules.kind)
        pairs = zip(checked_plans(parents[0], size), checked_plans(parents[1], size), strict=True)
        children = [self.function(self.rules, a, b, random_state) for a, b in pairs]
        return np.array([children])  # pymoo's shape is children of a mating, matings, variables


class PlanMutation(SharesProblemWhenCopied, mutation.Mutation):  # type: ignore[misc]
    """For an algorithm's ``mutation=``: changes plans by a slotopt mutation.

    The plans must be permutations. One that keeps the rules still does so afterwards.

    Args:
        rules: The problem's ``rules``.
        function: One from ``slotopt.operators.mutations``, or any function that takes
            ``(rules, plan, rng)`` and returns a plan.
        probability: The share of plans that are changed.
    """

    def __init__(self, rules: Rules, function: Mutation, probability: float = 1.0) -> None:
        # pymoo would mutate every plan and then discard some, so the plans are drawn here.
        super().__init__(prob=1.0)
        self.rules = rules
        self.function = function
        self.probability = probability

    def _do(self, problem: Any, plans: Array, *_: Any, random_state: Any, **__: Any) -> Array:
        plans = checked_plans(plans, len(self.rules.kind))
        for row in np.flatnonzero(random_state.random(len(plans)) < self.probability):
            plans[row] = self.function(self.rules, plans[row], random_state)
        return plans


class SamePlans(SharesProblemWhenCopied, duplicate.DuplicateElimination):  # type: ignore[misc]
    """For an algorithm's ``eliminate_duplicates=``: drops plans that put the same items in the same slots.

    Such plans differ only among an item's own faces, or among blanks. All must be permutations.

    Args:
        rules: The problem's ``rules``.
    """

    def __init__(self, rules: Rules) -> None:
        super().__init__()
        self.rules = rules

    def _keys(self, population: Any) -> list[bytes]:
        plans = np.array([individual.X for individual in population])
        return [row.tobytes() for row in contents_of(self.rules, plans)]

    def _do(self, population: Any, other: Any, is_duplicate: Array) -> Array:
        seen = set() if other is None else set(self._keys(other))
        for index, key in enumerate(self._keys(population)):
            is_duplicate[index] = key in seen
            if other is None:
                seen.add(key)
        return is_duplicate


def _plans(population: Any) -> Array:
    return np.array([individual.X for individual in population], np.int64)


class SpreadOutSurvival(survival.Survival):  # type: ignore[misc]
    """Keeps the best plans that differ enough from each better survivor, and then the best of the rest.

    Args:
        rules: The problem's ``rules``.
        least_difference: Returns the share of slots in which survivors must now differ. With None,
            the best plans survive however alike they are.
    """

    def __init__(self, rules: Rules, least_difference: Callable[[], float] | None) -> None:
        super().__init__(filter_infeasible=False)
        self.rules = rules
        self.least_difference = least_difference

    def _do(self, problem: Any, population: Any, *_: Any, n_survive: int, **__: Any) -> Any:
        ranked = np.argsort([individual.F[0] for individual in population], kind="stable")
        least = self.least_difference() if self.least_difference else 0.0
        if least > 0:
            contents = contents_of(self.rules, _plans(population))[ranked]
            crowded = np.zeros(len(ranked), bool)
            for index in range(len(ranked)):
                if not crowded[index]:
                    difference = (contents[index + 1 :] != contents[index]).mean(axis=1)
                    crowded[index + 1 :] |= difference < least
            ranked = ranked[np.argsort(crowded, kind="stable")]
        return population[ranked[:n_survive]]


class _Tournament(selection.Selection):  # type: ignore[misc]
    """The population is sorted best first, so the lowest index wins, also where costs tie."""

    def __init__(self, entrants: int) -> None:
        super().__init__()
        self.entrants = entrants

    def _do(self, _: Any, population: Any, matings: int, parents: int, **context: Any) -> Any:
        shape = (matings, parents, self.entrants)
        chosen = context["random_state"].integers(len(population), size=shape).min(axis=2)
        # A plan that was drawn as both parents mates with the next one instead.
        drawn_twice = chosen[:, 0] == chosen[:, 1]
        chosen[drawn_twice, 1] += 1
        return chosen % len(population)


class Evolution:
    """A pymoo algorithm driven by ``ask`` and ``tell``, so that the caller keeps the budget.

    Make one with ``genetic`` or ``two_objectives``.

    Args:
        algorithm: A genetic algorithm of pymoo's that is not yet set up.
        size: The number of units in a plan.
        objectives: The number of costs that each plan has.
        rng: The generator that seeds the algorithm.
    """

    def __init__(self, algorithm: Any, size: int, objectives: int, rng: np.random.Generator) -> None:
        shape = problem.Problem(n_var=size, n_obj=objectives, xl=0, xu=size - 1, vtype=int)
        algorithm.mating.n_max_iterations = _MATING_ATTEMPTS
        seed = int(rng.integers(1 << 31))
        self._algorithm = algorithm.setup(shape, termination=NoTermination(), seed=seed)

    @classmethod
    def genetic(
        cls,
        rules: Rules,
        rng: np.random.Generator,
        population: int,
        crossover: PlanCrossover,
        mutation: PlanMutation,
        least_difference: Callable[[], float] | None = None,
        pressure: bool = True,
    ) -> "Evolution":
        """Return a genetic algorithm for one cost.

        Args:
            rules: The problem's ``rules``.
            rng: The generator that seeds the algorithm.
            population: How many plans survive a generation, and how many children it has.
            crossover: How two plans make a child.
            mutation: How a child is changed.
            least_difference: As for ``SpreadOutSurvival``.
            pressure: Whether each parent is the better of two random plans, or just a random one.
        """
        algorithm = GA(
            pop_size=population,
            n_offsprings=population,
            crossover=crossover,
            mutation=mutation,
            survival=SpreadOutSurvival(rules, least_difference),
            eliminate_duplicates=SamePlans(rules),
            selection=_Tournament(2 if pressure else 1),
        )
        return cls(algorithm, size=len(rules.kind), objectives=1, rng=rng)

    @classmethod
    def two_objectives(
        cls,
        rules: Rules,
        rng: np.random.Generator,
        sizes: tuple[int, int],
        operators: tuple[PlanCrossover, PlanMutation],
    ) -> "Evolution":
        """Return NSGA-II for two costs.

        Args:
            rules: The problem's ``rules``.
            rng: The generator that seeds the algorithm.
            sizes: How many plans survive a generation, and how many children it has.
            operators: The crossover and the mutation.
        """
        population, children = sizes
        crossover, mutation = operators
        algorithm = NSGA2(
            pop_size=population,
            n_offsprings=children,
            crossover=crossover,
            mutation=mutation,
            eliminate_duplicates=SamePlans(rules),
        )
        return cls(algorithm, size=len(rules.kind), objectives=2, rng=rng)

    def ask(self) -> Array:
        """Return the next children, one in each row. There are none if mating gives only duplicates."""
        algorithm = self._algorithm
        children = algorithm.mating.do(
            algorithm.problem,
            algorithm.pop,
            algorithm.n_offsprings,
            algorithm=algorithm,
            random_state=algorithm.random_state,
        )
        return _plans(children).reshape(-1, algorithm.problem.n_var)

    def tell(self, plans: Array | Sequence[Array], costs: Array | Sequence[Any]) -> None:
        """Let ``plans`` compete for a place by their ``costs``. The first call gives the first population."""
        algorithm = self._algorithm
        values = np.array(costs, float).reshape(len(plans), -1)
        newcomers = Population.new(X=np.array(plans), F=values)
        merged = Population.merge(algorithm.pop, newcomers) if algorithm.pop is not None else newcomers
        algorithm.pop = algorithm.survival.do(
            algorithm.problem,
            algorithm.eliminate_duplicates.do(merged),
            n_survive=algorithm.pop_size,
            algorithm=algorithm,
            random_state=algorithm.random_state,
        )

    @property
    def plans(self) -> Array:
        """The population, one plan in each row."""
        return _plans(self._algorithm.pop)

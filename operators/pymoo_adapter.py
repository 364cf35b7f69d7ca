"""slotopt's operators and costs in pymoo's classes. pymoo has no types, so it stays behind this."""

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
from slotopt.problems.common.arrays import Array, checked_plans
from slotopt.problems.rules.checks import Rules

Config.warnings["not_compiled"] = False  # it would print to standard output


def contents_of(rules: Rules, plans: Array) -> Array:
    """The kind of unit in each slot, by row: equal for plans that are duplicates."""
    contents = np.empty(plans.shape, np.int64)
    np.put_along_axis(contents, checked_plans(plans, len(rules.kind)), rules.kind[None], axis=1)
    return contents


class PlanCrossover(crossover.Crossover):  # type: ignore[misc]
    def __init__(self, rules: Rules, function: Crossover, probability: float = 1.0) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=probability)
        self.rules, self.function = rules, function

    def _do(self, problem: Any, parents: Array, *_: Any, random_state: Any, **__: Any) -> Array:
        pairs = zip(*(checked_plans(each, len(self.rules.kind)) for each in parents), strict=True)
        return np.array([[self.function(self.rules, a, b, random_state) for a, b in pairs]])


class PlanMutation(mutation.Mutation):  # type: ignore[misc]
    def __init__(self, rules: Rules, function: Mutation, probability: float = 1.0) -> None:
        super().__init__(prob=1.0)
        self.rules, self.function, self.probability = rules, function, probability

    def _do(self, problem: Any, plans: Array, *_: Any, random_state: Any, **__: Any) -> Array:
        plans = checked_plans(plans, len(self.rules.kind))
        for row in np.flatnonzero(random_state.random(len(plans)) < self.probability):
            plans[row] = self.function(self.rules, plans[row], random_state)
        return plans


class SamePlans(duplicate.DuplicateElimination):  # type: ignore[misc]
    """Plans are duplicates if they differ only among an item's own faces, or among blanks."""

    def __init__(self, rules: Rules) -> None:
        super().__init__()
        self.rules = rules

    def _keys(self, population: Any) -> list[bytes]:
        return [row.tobytes() for row in contents_of(self.rules, np.array([each.X for each in population]))]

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
    """The best plans that differ from each better survivor in enough slots; then the rest."""

    def __init__(self, rules: Rules, least_difference: Callable[[], float]) -> None:
        super().__init__(filter_infeasible=False)
        self.rules, self.least_difference = rules, least_difference

    def _do(self, problem: Any, population: Any, *_: Any, n_survive: int, **__: Any) -> Any:
        ranked = np.argsort([individual.F[0] for individual in population], kind="stable")
        if (least := self.least_difference()) > 0:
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
        chosen[:, 1] += chosen[:, 0] == chosen[:, 1]
        return chosen % len(population)


class Evolution:
    """A pymoo algorithm driven by ask and tell, so that the caller keeps the budget."""

    def __init__(self, algorithm: Any, size: int, objectives: int, rng: np.random.Generator) -> None:
        shape = problem.Problem(n_var=size, n_obj=objectives, xl=0, xu=size - 1, vtype=int)
        algorithm.mating.n_max_iterations = 3
        seed = int(rng.integers(1 << 31))
        self._algorithm = algorithm.setup(shape, termination=NoTermination(), seed=seed)

    @classmethod
    def genetic(
        cls,
        rules: Rules,
        rng: np.random.Generator,
        sizes: tuple[int, int],
        operators: tuple[PlanCrossover, PlanMutation],
        least_difference: Callable[[], float] = float,
        pressure: bool = True,
    ) -> "Evolution":
        """``sizes`` are the population and the children of a generation."""
        algorithm = GA(
            pop_size=sizes[0],
            n_offsprings=sizes[1],
            crossover=operators[0],
            mutation=operators[1],
            survival=SpreadOutSurvival(rules, least_difference),
            eliminate_duplicates=SamePlans(rules),
            selection=_Tournament(2 if pressure else 1),
        )
        return cls(algorithm, len(rules.kind), 1, rng)

    @classmethod
    def two_objectives(
        cls,
        rules: Rules,
        rng: np.random.Generator,
        sizes: tuple[int, int],
        operators: tuple[PlanCrossover, PlanMutation],
    ) -> "Evolution":
        algorithm = NSGA2(
            pop_size=sizes[0],
            n_offsprings=sizes[1],
            crossover=operators[0],
            mutation=operators[1],
            eliminate_duplicates=SamePlans(rules),
        )
        return cls(algorithm, len(rules.kind), 2, rng)

    def ask(self) -> Array:
        """The next children: none, if mating gives only duplicates."""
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
        """Let plans compete for a place. The first call gives the starting population."""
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
        return _plans(self._algorithm.pop)

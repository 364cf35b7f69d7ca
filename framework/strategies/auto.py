"""The default strategy."""

import math

import numpy as np

from slotopt.framework.aim import Aim, has_long_history
from slotopt.framework.search import Search
from slotopt.framework.strategies.anneal import Anneal
from slotopt.framework.strategies.simple_rules import ABC, SEARCH, rule_plan
from slotopt.framework.strategies.tabu import Tabu
from slotopt.framework.strategies.validation import search_with_validation
from slotopt.framework.strategy import AimingStrategy, aim_of, param
from slotopt.framework.tidying.tidy import tidy_moves
from slotopt.operators.matrices import Matrices, matrices_of
from slotopt.operators.tabu.dense_model import DenseModel
from slotopt.operators.tabu.walks import WHOLE_NEIGHBOURHOOD_UP_TO
from slotopt.problems.common.arrays import Array
from slotopt.problems.jit.clock import importing, off_the_clock
from slotopt.problems.preparation.ranked import HUGE_TOUR

_STRUCTURE_UP_TO = 256  # slots
_FEW_PARTNERS = 6  # of a unit, on average


class Auto(AimingStrategy):
    """Chooses and chains methods for the problem and the time given."""

    tidies_its_own_moves = True

    validation: float = param(
        0.2, "Route: share of latest orders to choose settings on.", low=0, high=0.5, tune=False
    )

    def run(self, search: Search) -> None:
        """Aim at later orders where the history is long, and otherwise lower the cost itself."""
        if self.applies_to(search.problem):
            share = self.validation if has_long_history(search.problem) else 0.0
            search_with_validation(search, aim_of(self), share)
        else:
            _on_the_cost_itself(search)
        if not (search.iterations or search.cancelled or search.running):
            search.note(short_budget=True)


def _on_the_cost_itself(search: Search) -> None:
    problem = search.problem
    # The rule's plan is made first, so that its time is within the budget.
    by_rule = None if problem.qap is not None else rule_plan(search, ABC)
    if DenseModel.suits(search.objective):
        _quadratic(search)
    else:
        _general(search)
    search.note(delivered=SEARCH)
    if by_rule is not None and search.offer(by_rule):
        search.note(delivered=ABC, method=f"{ABC}, which search did not reach")
        search.note(short_budget=not search.cancelled)
    tidy_moves(search)


def _looks_like_noise(matrix: Array) -> bool:
    """Evenly spread values, and no eigenvalue that stands out as a floor's geometry makes one."""
    off_diagonal = ~np.eye(len(matrix), dtype=bool)
    values = matrix[off_diagonal]
    centred = (matrix + matrix.T) / 2 - values.mean()
    energy = np.linalg.eigvalsh(centred * off_diagonal) ** 2
    # Uniform noise has a deviation of 0.58 of its mean, and a top energy of 4 times the mean.
    return bool(values.std() <= 0.85 * np.abs(values).mean() and energy.max() <= 6.5 * energy.mean())


def _quadratic(search: Search) -> None:
    problem = search.problem
    if (problem.items.faces > 1).any() or problem.size < 16:
        search.note(method="tabu")
        Tabu(tenure=8, aspiration=5).run(search)
        return
    matrices = matrices_of(search.objective)
    if _looks_like_noise(matrices.flow) and _looks_like_noise(matrices.distance):
        # Good plans of a noise-like problem share little, so there is nothing to recombine.
        search.note(method="tabu")
        Tabu(tenure=0.6, aspiration=10).run(search)
        return
    if problem.size <= _STRUCTURE_UP_TO and _used_its_structure(search, matrices):
        return
    with importing():
        from slotopt.framework.strategies.memetic import Memetic
    steps = search.iterations_left
    if math.isinf(steps):
        probe, before = search.stage(0.02, threads=1), search.seconds_left
        Tabu(tenure=2).run(probe)
        steps = (
            search.threads * probe.iterations * search.seconds_left / max(before - search.seconds_left, 1e-6)
        )
    room = steps / search.threads / (10_000 * problem.size)  # 1 suits 24 plans of depth 3
    if room < 0.02:
        search.note(method="anneal, tabu")
        Anneal().run(search.stage(0.85))
        Tabu(tenure=1).run(search.stage())
        return
    search.note(method="memetic")
    population, depth = np.clip(24 * room**0.35, 8, 80), np.clip(3 * room**0.4, 2, 200)
    Memetic(population=round(population), depth=depth).run(search.stage())


def _used_its_structure(search: Search, matrices: Matrices) -> bool:
    """Two kinds of problem trap a search by swaps, and each has a method of its own."""
    with importing():
        from slotopt.framework.strategies.by_clusters import search_by_clusters
        from slotopt.framework.strategies.proving import reach_the_bound
        from slotopt.operators.clusters import ClusterMoves

    links = min(np.count_nonzero(matrices.flow), np.count_nonzero(matrices.distance))
    if links <= _FEW_PARTNERS * search.problem.size and reach_the_bound(search):
        search.note(method="branch and bound", optimal=True)
        return True
    moves = ClusterMoves.of(matrices.flow, matrices.distance)
    if moves is None:
        return False
    search.note(method="tabu, with moves of clusters")
    search_by_clusters(search.stage(), moves)
    return True


def _general(search: Search) -> None:
    problem = search.problem
    if problem.size > WHOLE_NEIGHBOURHOOD_UP_TO:
        search.note(method="anneal")
        has_huge_tour = problem.walks_tours and problem.pick_lists.sizes.max() > HUGE_TOUR
        if problem.walks_tours and (problem.floor.has_aisles or has_huge_tour):
            # Every swap would route a huge tour afresh, so then the quick model gets all the time.
            rough = search.stage(1.0 if has_huge_tour else 0.3, problem)
            Aim(half_life=0, shrinkage=0).steer(rough)
            Anneal().run(rough)
            with off_the_clock():
                search.offer(rough.best)
            Anneal(hot=0.05).run(search.stage())
        else:
            Anneal().run(search)
        return
    search.note(method="anneal, tabu")
    restarts = 4 if problem.size <= 64 else 1
    for number in range(restarts):
        Anneal().run(search.stage(0.85 / (restarts - 0.85 * number)))
    # A tabu step prices every swap, so it is worth that many of annealing's iterations.
    left = search.iterations_left
    steps = left if math.isinf(left) else math.ceil(left / problem.size**2)
    Tabu().run(search.stage(counted=math.isinf(left), iterations=steps))
    search.count(0 if math.isinf(left) or search.halted else int(left))

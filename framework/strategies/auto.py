"""The default strategy."""

import math

import numpy as np

from slotopt.framework.clock import off_the_clock
from slotopt.framework.search import Search
from slotopt.framework.strategies.aiming import has_long_history, note_if_no_step
from slotopt.framework.strategies.anneal import Anneal
from slotopt.framework.strategies.idle_moves import keep_what_need_not_move
from slotopt.framework.strategies.simple_rules import ABC, SEARCH, rule_plan
from slotopt.framework.strategies.tabu import Tabu
from slotopt.framework.strategies.validation import search_with_validation
from slotopt.framework.strategy import Strategy, param
from slotopt.operators.matrices import matrices_of
from slotopt.operators.tabu.dense_model import DenseModel
from slotopt.operators.tabu.walks import WHOLE_NEIGHBOURHOOD_UP_TO
from slotopt.problems.common.arrays import Array


class Auto(Strategy):
    """Chooses and chains methods for the problem and the time given."""

    keeps_moves_untangled = True

    validation: float = param(
        0.2, "Route: share of latest orders to choose settings on.", low=0, high=0.5, tune=False
    )

    def run(self, search: Search) -> None:
        """Aim at later orders where the history is long, and otherwise lower the cost itself."""
        if has_long_history(search.problem):
            search_with_validation(search, self.validation)
        else:
            _on_the_cost_itself(search)
        note_if_no_step(search)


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
    if problem.today is not None:
        keep_what_need_not_move(search)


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
        Tabu(tenure=8, aspiration=5).improve(search)
        return
    matrices = matrices_of(search.objective)
    if _looks_like_noise(matrices.flow) and _looks_like_noise(matrices.distance):
        # Good plans of a noise-like problem share little, so there is nothing to recombine.
        search.note(method="tabu")
        Tabu(tenure=0.6, aspiration=10).improve(search)
        return
    with off_the_clock():
        from slotopt.framework.strategies.memetic import Memetic
    steps = search.iterations_left
    if math.isinf(steps):
        probe, before = search.stage(0.02, threads=1), search.seconds_left
        Tabu(tenure=2).improve(probe)
        steps = (
            search.threads * probe.iterations * search.seconds_left / max(before - search.seconds_left, 1e-6)
        )
    room = steps / search.threads / (10_000 * problem.size)  # 1 suits 24 plans of depth 3
    if room < 0.02:
        search.note(method="anneal, tabu")
        Anneal().improve(search.stage(0.85))
        Tabu(tenure=1).improve(search.stage())
        return
    search.note(method="memetic")
    population, depth = np.clip(24 * room**0.35, 8, 80), np.clip(3 * room**0.4, 2, 200)
    Memetic(population=round(population), depth=depth).improve(search.stage())


def _general(search: Search) -> None:
    problem = search.problem
    if problem.size > WHOLE_NEIGHBOURHOOD_UP_TO:
        search.note(method="anneal")
        if problem.walks_tours and problem.floor.has_aisles:
            rough = search.stage(0.3, problem)
            sketched = Anneal(half_life=0, shrinkage=0, model="sketch")
            sketched.aim(rough)
            sketched.improve(rough)
            search.offer(rough.best)
            Anneal(hot=0.05).improve(search.stage())
        else:
            Anneal().improve(search)
        return
    search.note(method="anneal, tabu")
    restarts = 4 if problem.size <= 64 else 1
    for number in range(restarts):
        Anneal().improve(search.stage(0.85 / (restarts - 0.85 * number)))
    # A tabu step prices every swap, so it is worth that many of annealing's iterations.
    left = search.iterations_left
    steps = left if math.isinf(left) else math.ceil(left / problem.size**2)
    Tabu().improve(search.stage(counted=math.isinf(left), iterations=steps))
    search.count(0 if math.isinf(left) or search.halted else int(left))

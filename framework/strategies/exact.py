import math
from typing import Any

import highspy
import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.strategies.tabu import Tabu
from slotopt.framework.strategy import Strategy
from slotopt.operators.bounds import gilmore_lawler
from slotopt.operators.linearised import LinearModel, linearise
from slotopt.problems.errors import InputError
from slotopt.problems.problem import Problem

MOST_PLACEMENTS = 256  # items times slots; the model has half its square in variables
_highs: Any = highspy


class Exact(Strategy):
    """Proven optimal plans for small quadratic problems, on HiGHS. An iteration is a node."""

    needs = ("quadratic",)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if len(problem.items) * problem.size > MOST_PLACEMENTS:
            raise InputError(
                f"The exact strategy takes problems up to items x slots = {MOST_PLACEMENTS}, and "
                f"{problem.name} has {len(problem.items):,} x {problem.size:,}. Use auto with --bound."
            )
        if problem.objective.extras.has_soft:
            raise InputError("The exact strategy has no model of soft rules. Set their weights to 0.")

    def run(self, search: Search) -> None:
        # A good plan first, so that the solver only has to prove it, and has one if time runs out.
        Tabu().run(search.stage(0.2, counted=False, iterations=200 * search.problem.size, threads=1))
        bound = gilmore_lawler(search.objective, search.best)
        if search.running and not _closed(bound, search.best_cost):
            bound = max(bound, _branch_and_bound(search, linearise(search.objective, search.best)))
        optimal = _closed(bound, search.best_cost)
        search.note(bound=search.best_cost if optimal else bound, optimal=optimal)


def _closed(bound: float, cost: float) -> bool:
    return bound >= cost - 1e-7 * max(abs(cost), 1)


def _branch_and_bound(search: Search, model: LinearModel) -> float:
    solver, matrix, columns = _highs.Highs(), model.matrix, len(model.cost)
    options = {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_detect_symmetry": False,
        "presolve": "off",
        "mip_max_nodes": int(min(search.iterations_left, 2**31 - 1)),
        "time_limit": search.seconds_left,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(
        *(columns, matrix.shape[0], matrix.nnz, 1, 1, 0.0),
        *(model.cost, np.zeros(columns), np.ones(columns), model.lower, model.upper),
        *(matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        (np.arange(columns) < len(model.x_slot)).astype(np.int32),
    )
    solver.setSolution(columns, np.arange(columns, dtype=np.int32), model.values_of(search.best))
    solver.HandleUserInterrupt = True
    solver.startSolve()
    try:
        while not solver.wait(0.02)[0]:
            search.count(0)
            if search.halted:
                solver.cancelSolve()
    finally:
        solver.cancelSolve()
        solver.wait()
    info, solution = solver.getInfo(), solver.getSolution()
    search.count(int(min(max(info.mip_node_count, 0), search.iterations_left)))
    if solution.value_valid:
        search.offer(model.plan_of(np.array(solution.col_value)))
    return float(info.mip_dual_bound) if math.isfinite(info.mip_dual_bound) else -math.inf

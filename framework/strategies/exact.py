"""The exact strategy: a good plan by tabu search, and then a proof."""

import math
from contextlib import closing

from slotopt.framework.search import Search
from slotopt.framework.strategies.tabu import Tabu
from slotopt.framework.strategy import Strategy
from slotopt.operators.exact.bounds import gilmore_lawler
from slotopt.operators.exact.highs import solve_in_child
from slotopt.operators.exact.linearised import LinearModel, linearise, not_modelled
from slotopt.problems.common.errors import InputError
from slotopt.problems.problem import Problem

MOST_PLACEMENTS = 256  # items times slots; the model has half its square in variables


class Exact(Strategy):
    """Proven optimal plans for small quadratic problems, on HiGHS. An iteration is a node."""

    needs = ("quadratic",)
    is_search = False

    def check(self, problem: Problem) -> None:
        """Refuse a problem that is too large, or has a part that the model cannot express."""
        super().check(problem)
        if len(problem.items) * problem.size > MOST_PLACEMENTS:
            raise InputError(
                f"The exact strategy takes problems up to items x slots = {MOST_PLACEMENTS}, and "
                f"{problem.name} has {len(problem.items):,} x {problem.size:,}. Use auto with --bound."
            )
        if names := not_modelled(problem.objective):
            raise InputError(
                f"The exact strategy has no model of {', '.join(names)}: it takes no soft rules, and only "
                "terms that are linear or quadratic and rules on single items. Leave those out, or use auto."
            )

    def run(self, search: Search) -> None:
        """Search, and note the ``bound`` and whether the plan is ``optimal``."""
        # A good plan first, so that the solver only has to prove it, and has one if time runs out.
        Tabu().run(search.stage(0.2, counted=False, iterations=200 * search.problem.size, threads=1))
        bound = gilmore_lawler(search.objective)
        if search.running and not _closed(bound, search.best_cost):
            bound = max(bound, _branch_and_bound(search, linearise(search.objective)))
        optimal = _closed(bound, search.best_cost)
        search.note(bound=search.best_cost if optimal else bound, optimal=optimal)


def _closed(bound: float, cost: float) -> bool:
    return bound >= cost - 1e-7 * max(abs(cost), 1)


def _branch_and_bound(search: Search, model: LinearModel) -> float:
    bound, nodes, most_nodes = -math.inf, 0, int(min(search.iterations_left, 2**31 - 1))
    options = {"mip_max_nodes": most_nodes}
    with closing(solve_in_child(model.for_highs(), model.values_of(search.best), options)) as solver:
        for news in solver:
            if "values" in news:
                search.offer(model.plan_of(news["values"]))
            if math.isfinite(news.get("bound", math.inf)):
                bound = max(bound, news["bound"])
            before, nodes = nodes, max(nodes, min(news.get("nodes", 0), most_nodes))
            search.count(nodes - before)
            if search.halted:
                break
    return bound

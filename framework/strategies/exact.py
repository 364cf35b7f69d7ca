"""The exact strategy: a good plan by tabu search, and then a proof."""

import math
from contextlib import closing
from typing import Literal

from slotopt.framework.search import Search
from slotopt.framework.strategies.proving import branch_and_bound
from slotopt.framework.strategies.tabu import Tabu
from slotopt.framework.strategy import Strategy, param
from slotopt.operators.exact.bounds import gilmore_lawler
from slotopt.operators.exact.branching import symmetries
from slotopt.operators.exact.highs import solve_in_child
from slotopt.operators.exact.linearised import LinearModel, linearise
from slotopt.operators.exact.pick_line import PickLine
from slotopt.operators.exact.tables import not_modelled, tables_of
from slotopt.problems.common.errors import InputError
from slotopt.problems.problem import Problem

MOST_SLOTS = 64  # for the tree, unless the items are few
MOST_PLACEMENTS = 256  # items times slots, for HiGHS; the model has half its square in variables
_TOLERANCE = 1e-7
_STATES_AN_ITERATION = 1_000


class Exact(Strategy):
    """Proven optimal plans for small quadratic problems. An iteration is a node."""

    needs = ("quadratic",)
    is_search = False

    method: Literal["auto", "tree", "highs"] = param(
        "auto", "Branch and bound, unless a pick line has a quicker proof; or HiGHS.", tune=False
    )

    def check(self, problem: Problem) -> None:
        """Refuse a problem that is too large, or has a part that the model cannot express."""
        super().check(problem)
        if not _fits_highs(problem) and (self.method == "highs" or problem.size > MOST_SLOTS):
            limit = "" if self.method == "highs" else f"{MOST_SLOTS} slots, or up to "
            raise InputError(
                f"The exact strategy takes problems up to {limit}items x slots = {MOST_PLACEMENTS}, and "
                f"{problem.name} has {len(problem.items):,} x {problem.size:,}. Use auto with --bound."
            )
        if names := not_modelled(problem.objective):
            raise InputError(
                f"The exact strategy has no model of {', '.join(names)}: it takes no soft rules, and only "
                "terms that are linear or quadratic and rules on single items. Leave those out, or use auto."
            )

    def run(self, search: Search) -> None:
        """Search, and note the ``bound``, whether the plan is ``optimal``, and the ``method`` of proof."""
        # A good plan first, so that the solver only has to prove it, and has one if time runs out.
        Tabu().run(search.stage(0.2, counted=False, iterations=200 * search.problem.size, threads=1))
        bound = first_bound = gilmore_lawler(search.objective)

        def is_closed() -> bool:
            return bound >= search.best_cost - _TOLERANCE * max(abs(search.best_cost), abs(first_bound))

        if search.running and not is_closed():
            bound = max(bound, self._prove(search))
        optimal = is_closed()
        search.note(bound=search.best_cost if optimal else bound, optimal=optimal)

    def _prove(self, search: Search) -> float:
        """Returns a cost below which there is no plan better than the best."""
        tables = tables_of(search.objective)
        symmetry = units, _ = symmetries(tables)
        if self.method == "auto" and PickLine.suits(tables, units):
            search.note(method="dynamic programming along the pick line")
            return _along_the_line(search, PickLine(tables, units))
        if self.method == "highs":
            search.note(method="HiGHS")
            return _on_highs(search, linearise(search.objective, tables))
        search.note(method="branch and bound")
        return branch_and_bound(search.stage(), tables, symmetry, search.best_cost)


def _fits_highs(problem: Problem) -> bool:
    return len(problem.items) * problem.size <= MOST_PLACEMENTS


def _along_the_line(search: Search, line: PickLine) -> float:
    iterations = math.ceil(line.states / _STATES_AN_ITERATION)
    if search.advance(lambda some: line.run(some * _STATES_AN_ITERATION), iterations) < iterations:
        return -math.inf
    search.offer(line.plan())
    return math.inf


def _on_highs(search: Search, model: LinearModel) -> float:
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

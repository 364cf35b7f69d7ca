"""Liu's (2004) heuristic. docs/paper.md says how the steps that the paper leaves open are read."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from slotopt.framework.search import Search
from slotopt.framework.strategies.ranking import ranked_within_rules
from slotopt.framework.strategy import Strategy, param
from slotopt.operators.repair import repair
from slotopt.problems.common.arrays import Array, Plan, inverse
from slotopt.problems.demand.clustering import Link, single_linkage
from slotopt.problems.preparation.ranked import SlotOrder, slots_in_order


class Liu(Strategy):
    """Liu's three phases: ranking, clustering and interchanging."""

    needs = ("throughputs", "similarities")
    is_search = False

    ranking: SlotOrder = param("distance", "Slots by distance, aisle by aisle, or along the path.")
    exchange_neighbours: bool = param(False, "Also try exchanging two neighbours, as Table 4 does.")

    def run(self, search: Search) -> None:
        """Rank, cluster and interchange. An iteration is one level of the clustering."""
        problem, skus = search.problem, search.problem.items.skus
        slots = slots_in_order(problem, self.ranking)

        plan = ranked_within_rules(search, problem.ratio, slots)
        search.deliver(plan)
        ranking_cost = search.best_cost
        search.note(
            ranking=list(dict.fromkeys(skus[i] for i in problem.units.contents(plan)[slots] if i >= 0)),
            ranking_cost=ranking_cost,
        )

        links = single_linkage(problem.similarity)
        search.note(merges=[[skus[k.item], skus[k.other], k.similarity] for k in links])

        line = _Line(search, plan, slots)
        for level, group in enumerate(groups_by_level(links, len(skus)), 1):
            if not search.running:
                break
            search.count()
            self._interchange(line, level, group)
        search.note(interchanges=line.log)

    def _interchange(self, line: "_Line", level: int, group: Array) -> None:
        target = line.busiest(group)
        while not line.search.halted:
            run = line.run_around(target, group)
            outside = np.setdiff1d(group, line.items[run])
            if not len(outside):
                if self.exchange_neighbours and len(group) == 2:
                    line.try_moving(level, int(line.items[run.start]), run, target)
                return
            if not line.try_moving(level, line.busiest(outside), run, target):
                return


def groups_by_level(links: list[Link], items: int) -> Iterator[Array]:
    """The items of the group that each merge makes."""
    label = np.arange(items)
    for link in links:
        label[label == label[link.other]] = label[link.item]
        yield np.flatnonzero(label == label[link.item])


class _Line:
    """The plan as a line of units, in slot rank order.

    Items shift only within a class of slots, so zones and pins hold by construction.
    """

    def __init__(self, search: Search, plan: Plan, slots: Array) -> None:
        self.search, self.problem, self.slots = search, search.problem, slots
        self.log: list[dict[str, Any]] = []
        self._rank = inverse(np.argsort(-self.problem.ratio, kind="stable"))
        self._classes = self.problem.rules.slot_class[slots]
        self._adopt(plan)

    def _adopt(self, plan: Plan) -> None:
        self.plan, self.units = plan, inverse(plan)[self.slots]
        self.items = self.problem.units.item[self.units]
        self._change_to = self.search.objective.changes_from(plan)
        self._refused: dict[tuple[int, int], float] = {}

    def busiest(self, items: Array) -> int:
        return int(items[self._rank[items].argmin()])

    def run_around(self, target: int, group: Array) -> slice:
        """The unbroken stretch of group members around the target."""
        here = int(np.argmax(self.items == target))
        member = np.zeros(len(self._rank) + 1, bool)
        member[group] = True
        breaks = np.flatnonzero(~member[self.items])
        before, after = breaks[breaks < here], breaks[breaks > here]
        return slice(before.max(initial=-1) + 1, after.min(initial=len(self.items)))

    def _moved(self, candidate: int, position: int) -> Plan:
        """All of the candidate's faces just before ``position``, with those between shifted."""
        place = np.where(self.items == candidate, position - 0.5, np.arange(len(self.items)))
        plan = np.empty_like(self.plan)
        by_class = np.argsort(self._classes, kind="stable")
        plan[self.units[np.lexsort((place, self._classes))]] = self.slots[by_class]
        rules = self.problem.rules
        if rules.are_on_single_items:
            return np.where(rules.unit_class == rules.pinned_class, self.plan, plan)
        return repair(rules, self.plan, plan)

    def try_moving(self, level: int, candidate: int, run: slice, target: int) -> bool:
        """Move the candidate to the end of the target's run, and keep that if the cost falls."""
        position = run.stop
        members = self.items[run]
        last_other = members[members != candidate][-1]
        is_exchange = bool(members[0] == candidate)
        cost, change = self.search.best_cost, self._refused.get((candidate, position))
        if change is None:
            plan = self._moved(candidate, position)
            change = self._refused[candidate, position] = self._change_to(plan)
            if change < -1e-9 * abs(cost):
                self.search.offer(plan, cost + change)
                self._adopt(plan)
        kept, skus = self.search.best_cost < cost, self.problem.items.skus
        self.log.append(
            {
                "level": level,
                "target": skus[target],
                "candidate": skus[candidate],
                "cost": cost + change,
                "kept": kept,
                "after": skus[last_other],
                "exchange": is_exchange,
            }
        )
        return kept
